#include "cli/commands.h"

#include <string.h>

#define MAY_BE                                                                                     \
    " is a config, the name of an example, or a file that describes its own scan: Data\n"          \
    "Exchange, NXtomo, Nikon .xtekct, SkyScan .log or Waygate .pca.\n"

static const cli_command commands[] = {
    {"preview", "SCAN", "take a quick look, and say what the full run would take",
     "Calibrates the scan, reconstructs a few slices or a binned volume, and writes report.html.\n"
     "The report also shows other centres and strengths. A list for one numeric key is "
     "swept.\n"
     "SCAN" MAY_BE,
     "",
     "  ogmct preview scan.h5\n"
     "  ogmct preview scan.h5 --set geometry.center=23,23.5,24\n",
     true, .with_none = ogmct_job_preview},
    {"run", "CONFIG [SCAN]...", "reconstruct the whole volume, or a batch of scans",
     "Writes an image and a cost log for each method in solver.methods, report.html, "
     "summary.json,\n"
     "and config.ini, which repeats the run.\n"
     "With scans, runs each as data.projections, into a folder named as its file is. They share\n"
     "the grid, the strength and the grey range, and one that fails does not stop the rest.\n"
     "CONFIG" MAY_BE,
     "  --resume                 go on from the checkpoint, and pass over finished scans\n"
     "  --dry-run                print the slabs, memory, disk and time, and write nothing\n",
     "  ogmct run scan.h5 --out volume\n"
     "  ogmct run scan.ini --set data.rows=2:6 --set penalty.sharpness=1\n"
     "  ogmct run scan.ini day/*.h5 --set output.type=uint16\n",
     true, .with_many = ogmct_job_run_batch, .is_optional = true},
    {"info", "FILE", "show a data file's shape, type, values and geometry",
     "FILE is a scanner's file, a TIFF, a folder or pattern of TIFFs, a NumPy array, or\n"
     "FILE:/dataset in HDF5.\n",
     "  --json                   print JSON\n", "  ogmct info scan.h5\n",
     .with_one = ogmct_job_info},
    {"init", "[FILE]", "print a config to start from, filled in from FILE",
     "Prints the keys that matter most for that file, each with its meaning. A value that had to\n"
     "be guessed is marked.\n",
     "  --all                    print every key\n", "  ogmct init 'tiffs/p_*.tif' > my.ini\n",
     .with_one = ogmct_job_init, .is_optional = true},
    {"examples", "[NAME]...", "list the example configs, or copy some",
     "With names, copies those configs and the files that they need into the working directory,\n"
     "or into --out. No file is overwritten.\n",
     "", "  ogmct examples\n  ogmct examples helix saddle\n", .with_many = ogmct_job_examples,
     .is_optional = true},
    {"simulate", "CONFIG", "scan a phantom",
     "Writes the phantom as truth.tif, and its line integrals as projections.tif. With faults, it\n"
     "also writes scan.h5: raw counts with flats and darks, as an instrument would record them.\n",
     "  --faults A,B...          of gains, dead, hits, drift, jitter and hardening; or none\n",
     "  ogmct simulate raw-scan --faults gains,jitter --out made\n", true,
     .with_none = ogmct_job_simulate},
    {"prepare", "CONFIG", "write the line integrals and weights that run would use",
     "Writes projections.tif and weights.tif, after every correction.\n"
     "CONFIG" MAY_BE,
     "", "  ogmct prepare scan.h5 --set data.rows=4\n", true, .with_none = ogmct_job_prepare},
    {"project", "CONFIG IMAGE", "write an image's projections",
     "Applies the system matrix of the config's geometry to IMAGE, with no mask, and writes\n"
     "projections.tif.\n",
     "", "  ogmct project scan.ini volume/fast.tif\n", true, .with_one = ogmct_job_project},
    {"matrix", "CONFIG", "write the system matrix",
     "Writes matrix.mtx, in Matrix Market format. It may have up to about 50 million entries.\n",
     "", "  ogmct matrix scan.ini --set data.rows=0\n", true, .with_none = ogmct_job_matrix},
    {"compare", "LOG...", "plot and tabulate cost logs",
     "Writes convergence.svg, and prints the iterations and seconds that each log takes to come\n"
     "near the minimum cost, f*. The logs should be of one problem.\n",
     "  --minimum COST           f*, if it is known\n"
     "  --reference IMAGE        a converged image: gives f*, and draws each method's bound\n"
     "  --accuracies A,B...      the parts of the first f - f* to tabulate\n",
     "  ogmct compare a/ogm1.csv b/ogm1.csv --accuracies 1e-2,1e-3\n",
     .with_many = ogmct_job_compare},
    {"bounds", "", "tabulate the methods' worst-case bounds",
     "For each number of steps N, prints how far above its minimum the cost can still be.\n",
     "  --iterations N,N...      default: 1,2,5,10,20,80\n"
     "  --csv                    print CSV\n"
     "  --sdp                    also find each bound by a semidefinite program, up to N = 100\n"
     "  --coefficients FILE      add a row for these step coefficients\n"
     "  --optimize               find the coefficients with the best bound, up to N = 40\n",
     "  ogmct bounds --iterations 5,10 --csv\n", .with_none = ogmct_job_bounds},
    {"coefficients", "METHOD", "print a method's step coefficients",
     "METHOD is gm, heavy-ball, fgm1, fgm2, ogm1 or ogm2.\n",
     "  --iterations N           the number of steps\n",
     "  ogmct coefficients ogm1 --iterations 5\n", .with_one = ogmct_job_coefficients},
};
enum { COMMAND_COUNT = sizeof commands / sizeof *commands };

static const char common_flags[] =
    "  --set SECTION.KEY=VALUE  override a setting; may be repeated (ogmct init --all lists them)\n"
    "  --out DIR                where to write (default: output.directory, or out)\n"
    "  --threads N              default: OMP_NUM_THREADS, or every core that the system allows\n"
    "  --quiet                  no progress, only warnings, errors and results\n"
    "  --help, --version\n";

const cli_command *cli_find_command(const char *name)
{
    for (const cli_command *command = commands; name && command < commands + COMMAND_COUNT;
         command++)
        if (strcmp(name, command->name) == 0)
            return command;
    return NULL;
}

static void print_overview(FILE *stream)
{
    fputs("Usage: ogmct COMMAND [FLAGS]\n\nCommands:\n", stream);
    for (const cli_command *command = commands; command < commands + COMMAND_COUNT; command++)
        fprintf(stream, "  %s %-*s %s\n", command->name, 20 - (int)strlen(command->name),
                command->operands, command->summary);
    fprintf(stream,
            "\nFlags of every command:\n%s\n"
            "With a scan, start with ogmct preview SCAN. With none, try ogmct run shepp-logan.\n"
            "ogmct COMMAND --help gives a command's own flags, and an example.\n\n"
            "OGMCT_KERNEL=portable|avx2|avx512 forces a kernel.\n"
            "Exit status: 0 done, 1 failed while running, 2 bad input or usage, 130 interrupted.\n",
            common_flags);
}

void cli_print_help(FILE *stream, const cli_command *command)
{
    if (command)
        fprintf(stream, "Usage: ogmct %s %s%s[FLAGS]\n\n%s\nFlags:\n%s%s\nFor example:\n%s",
                command->name, command->operands, *command->operands ? " " : "", command->details,
                command->flags, common_flags, command->examples);
    else
        print_overview(stream);
}

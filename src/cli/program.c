#include "cli/program.h"

#include "cli/arguments.h"
#include "cli/console.h"

#include <malloc.h>
#include <omp.h>
#include <stdio.h>
#include <string.h>

static const char help[] =
    "Usage: ogmct COMMAND [FLAGS]\n"
    "\n"
    "Commands:\n"
    "  run CONFIG            reconstruct with each method that the config lists\n"
    "  simulate CONFIG       write truth.tif and projections.tif\n"
    "  project CONFIG IMAGE  write the image's projections as projections.tif\n"
    "  matrix CONFIG         write the system matrix as matrix.mtx\n"
    "  compare LOG...        plot and tabulate cost logs\n"
    "  bounds                tabulate the methods' worst-case bounds\n"
    "  coefficients METHOD   print a method's step coefficients, for --iterations N\n"
    "  prepare CONFIG        write the line integrals and weights that run would use\n"
    "  info FILE [--json]    show a data file's shape, type, values and geometry\n"
    "  init [FILE]           print a config with every key explained, filled in from FILE\n"
    "\n"
    "A Data Exchange, NXtomo, .xtekct, .log or .pca file can stand in for CONFIG.\n"
    "\n"
    "Flags:\n"
    "  --set SECTION.KEY=VALUE  override a setting; may be repeated\n"
    "  --out DIR                where to write (default: output.directory, or out)\n"
    "  --threads N              default: OMP_NUM_THREADS, or every core that the system allows\n"
    "  --quiet                  no progress, only warnings, errors and results\n"
    "  --help, --version\n"
    "\n"
    "Flags of run:\n"
    "  --resume                 go on from the checkpoint in the output directory\n"
    "  --dry-run                print the slabs, memory, disk and time, and write nothing\n"
    "\n"
    "Flags of compare:\n"
    "  --minimum COST           f*, if it is known\n"
    "  --reference IMAGE        a converged image: gives f*, and draws each method's bound\n"
    "  --accuracies A,B...      the parts of the first f - f* to tabulate\n"
    "\n"
    "Flags of bounds:\n"
    "  --iterations N,N...      default: 1,2,5,10,20,80\n"
    "  --csv                    print CSV\n"
    "  --sdp                    also solve the dual problem (D), up to N = 100\n"
    "  --coefficients FILE      add a row for these step coefficients\n"
    "  --optimize               solve (RD), up to N = 40, and write the coefficients it gives\n"
    "\n"
    "OGMCT_KERNEL=portable|avx2|avx512 forces a kernel.\n"
    "Exit status: 0 done, 1 failed while running, 2 bad input or usage, 130 interrupted.\n";

/* A command has one of the three functions, for no, one or many operands after its config. */
typedef struct {
    const char *name, *usage;
    bool has_config;
    ogmct_status (*with_none)(ogmct_job *job);
    ogmct_status (*with_one)(ogmct_job *job, const char *operand);
    ogmct_status (*with_many)(ogmct_job *job, size_t count, const char *const *operands);
    bool is_optional; /* the one operand, which is then NULL */
} command;

static const command commands[] = {
    {"run", "usage: ogmct run CONFIG", true, .with_none = ogmct_job_run},
    {"simulate", "usage: ogmct simulate CONFIG", true, .with_none = ogmct_job_simulate},
    {"project", "usage: ogmct project CONFIG IMAGE", true, .with_one = ogmct_job_project},
    {"matrix", "usage: ogmct matrix CONFIG", true, .with_none = ogmct_job_matrix},
    {"compare", "usage: ogmct compare LOG...", false, .with_many = ogmct_job_compare},
    {"bounds", "usage: ogmct bounds [FLAGS]", false, .with_none = ogmct_job_bounds},
    {"coefficients", "usage: ogmct coefficients METHOD --iterations N", false,
     .with_one = ogmct_job_coefficients},
    {"prepare", "usage: ogmct prepare CONFIG", true, .with_none = ogmct_job_prepare},
    {"info", "usage: ogmct info FILE [--json]", false, .with_one = ogmct_job_info},
    {"init", "usage: ogmct init [FILE]", false, .with_one = ogmct_job_init, .is_optional = true},
};

static bool is_well_used(const command *chosen, const cli_arguments *arguments)
{
    size_t given = arguments->word_count - 1,
           needed = (size_t)chosen->has_config + !chosen->with_none;
    if (given + chosen->is_optional < needed || (given > needed && !chosen->with_many))
        return cli_complain(chosen->usage, NULL);
    for (size_t i = 0; i < arguments->setting_count; i++) {
        const cli_setting *setting = &arguments->settings[i];
        if (setting->commands && !strstr(setting->commands, chosen->name))
            return cli_complain("this command does not take", setting->flag);
    }
    return true;
}

static const command *choose_command(const cli_arguments *arguments)
{
    for (size_t i = 0; arguments->word_count > 0 && i < sizeof commands / sizeof *commands; i++)
        if (strcmp(arguments->words[0], commands[i].name) == 0)
            return is_well_used(&commands[i], arguments) ? &commands[i] : NULL;
    cli_complain(arguments->word_count ? "unknown command" : "a command is missing",
                 arguments->words[0]);
    return NULL;
}

static ogmct_status carry_out(ogmct_job *job, const command *chosen, const cli_arguments *arguments)
{
    const char *const *operands = arguments->words + 1;
    ogmct_status status = chosen->has_config ? ogmct_job_read_config(job, *operands++) : OGMCT_OK;
    for (size_t i = 0; status == OGMCT_OK && i < arguments->setting_count; i++)
        status = ogmct_job_set(job, arguments->settings[i].key, arguments->settings[i].value);
    if (status != OGMCT_OK)
        return status;
    if (chosen->with_many)
        return chosen->with_many(job, arguments->word_count - 1, operands);
    return chosen->with_one ? chosen->with_one(job, *operands) : chosen->with_none(job);
}

static ogmct_status run_job(const command *chosen, const cli_arguments *arguments,
                            const cli_company *company)
{
    ogmct_job *job = ogmct_job_create();
    if (!job) {
        fputs("ogmct: out of memory\n", stderr);
        return OGMCT_FAILED;
    }
    if (arguments->threads > 0)
        omp_set_num_threads(arguments->threads);
    cli_console console;
    cli_console_start(&console, arguments->is_quiet, company && !company->is_first);
    ogmct_job_observe(job, cli_console_observe, &console);
    if (company)
        company->join(company->context, job);

    bool takes_part = !console.is_mute || chosen->with_none == ogmct_job_run;
    ogmct_status status = takes_part ? carry_out(job, chosen, arguments) : OGMCT_OK;
    cli_console_clear(&console);
    if (company)
        status = company->conclude(company->context, status, ogmct_job_error(job));
    else if (status != OGMCT_OK)
        fprintf(stderr, "ogmct: %s\n", ogmct_job_error(job));
    if (status == OGMCT_OK && !console.is_mute)
        fputs(ogmct_job_printout(job), stdout);
    ogmct_job_destroy(job);
    return status;
}

static ogmct_status obey(const cli_arguments *arguments, const cli_company *company)
{
    if (company && !company->is_first && (arguments->wants_help || arguments->wants_version))
        return OGMCT_OK;
    if (arguments->wants_help) {
        fputs(help, stdout);
        return OGMCT_OK;
    }
    if (arguments->wants_version) {
        printf("ogmct %s\n", ogmct_version());
        return OGMCT_OK;
    }
    const command *chosen = choose_command(arguments);
    return chosen ? run_job(chosen, arguments, company) : OGMCT_BAD_INPUT;
}

int cli_main(int argc, char **argv, const cli_company *company)
{
#ifdef M_MMAP_THRESHOLD
    /* Or glibc would keep the arrays of one slab, and solver.memory could not be a promise. */
    mallopt(M_MMAP_THRESHOLD, 256 << 10);
#endif
    cli_arguments arguments;
    ogmct_status status =
        cli_parse(argc, argv, &arguments) ? obey(&arguments, company) : OGMCT_BAD_INPUT;
    cli_release(&arguments);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        perror("ogmct: cannot write to standard output");
        return OGMCT_FAILED;
    }
    return (int)status;
}

#include "cli/program.h"

#include "cli/arguments.h"
#include "cli/commands.h"
#include "cli/console.h"

#include <malloc.h>
#include <omp.h>
#include <stdio.h>
#include <string.h>

static bool is_well_used(const cli_command *chosen, const cli_arguments *arguments)
{
    size_t given = arguments->word_count - 1,
           needed = (size_t)chosen->has_config + !chosen->with_none;
    if (given + chosen->is_optional < needed || (given > needed && !chosen->with_many)) {
        fprintf(stderr, "ogmct: usage: ogmct %s %s; see ogmct %s --help\n", chosen->name,
                *chosen->operands ? chosen->operands : "[FLAGS]", chosen->name);
        return false;
    }
    for (size_t i = 0; i < arguments->setting_count; i++) {
        const cli_setting *setting = &arguments->settings[i];
        if (setting->commands && !strstr(setting->commands, chosen->name))
            return cli_complain("this command does not take", setting->flag);
    }
    return true;
}

static const cli_command *choose_command(const cli_arguments *arguments)
{
    const cli_command *chosen = cli_find_command(arguments->words[0]);
    if (chosen)
        return is_well_used(chosen, arguments) ? chosen : NULL;
    cli_complain(arguments->word_count ? "unknown command" : "a command is missing",
                 arguments->words[0]);
    return NULL;
}

static ogmct_status carry_out(ogmct_job *job, const cli_command *chosen,
                              const cli_arguments *arguments)
{
    const char *const *operands = arguments->words + 1;
    if (chosen->with_none == ogmct_job_preview)
        ogmct_job_allow_sweep(job);
    ogmct_status status = chosen->has_config ? ogmct_job_read_config(job, *operands++) : OGMCT_OK;
    for (size_t i = 0; status == OGMCT_OK && i < arguments->setting_count; i++)
        status = ogmct_job_set(job, arguments->settings[i].key, arguments->settings[i].value);
    if (status != OGMCT_OK)
        return status;
    if (chosen->with_many)
        return chosen->with_many(job, arguments->word_count - 1 - chosen->has_config, operands);
    return chosen->with_one ? chosen->with_one(job, *operands) : chosen->with_none(job);
}

static ogmct_status run_job(const cli_command *chosen, const cli_arguments *arguments,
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

    bool is_run = chosen->with_many == ogmct_job_run_batch, takes_part = !console.is_mute || is_run;
    ogmct_status status = takes_part ? carry_out(job, chosen, arguments) : OGMCT_OK;
    cli_console_clear(&console);
    /* A batch has its table even if some scans have failed. */
    if ((status == OGMCT_OK || is_run) && !console.is_mute) {
        fputs(ogmct_job_printout(job), stdout);
        fflush(stdout);
    }
    if (company)
        status = company->conclude(company->context, status, ogmct_job_error(job));
    else if (status != OGMCT_OK)
        fprintf(stderr, "ogmct: %s\n", ogmct_job_error(job));
    ogmct_job_destroy(job);
    return status;
}

static ogmct_status obey(const cli_arguments *arguments, const cli_company *company)
{
    if (company && !company->is_first && (arguments->wants_help || arguments->wants_version))
        return OGMCT_OK;
    if (arguments->wants_help) {
        cli_print_help(stdout, cli_find_command(arguments->words[0]));
        return OGMCT_OK;
    }
    if (arguments->wants_version) {
        printf("ogmct %s\n", ogmct_version());
        return OGMCT_OK;
    }
    const cli_command *chosen = choose_command(arguments);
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

/* A command's output directory, in which it overwrites none of its inputs. */
#ifndef OGMCT_OUTPUT_DIRECTORY_H
#define OGMCT_OUTPUT_DIRECTORY_H

#include "io/input.h"
#include "io/system/output.h"

enum { OGMCT_MOST_INPUTS = 16 };

/* Everything in it is borrowed. */
typedef struct {
    const char *path;
    ogmct_input inputs[OGMCT_MOST_INPUTS]; /* that the settings name; the rest have no locator */
    const char *const *operands;
    size_t operand_count;
    ogmct_error *error;
} ogmct_directory;

/* A new string: the path of the file `stem` + `ending` in the output directory. */
char *ogmct_output_path(const ogmct_directory *directory, const char *stem, const char *ending);

/* Whether the command reads that file, or from that folder. */
bool ogmct_is_input(const ogmct_directory *directory, const char *path);

/* Makes sure, before any long work, that the file can be written and is none of the inputs. */
bool ogmct_reserve_output(const ogmct_directory *directory, const char *stem, const char *ending);

/* Likewise for a folder, which may exist if all in it, at any depth, passes the test. With no test,
 * it is for a file. */
typedef bool ogmct_name_test(const char *name);
bool ogmct_reserve_folder(const ogmct_directory *directory, const char *stem, const char *ending,
                          ogmct_name_test *is_part);

bool ogmct_write_output(const ogmct_directory *directory, const char *stem, const char *ending,
                        ogmct_writer *write, const void *content);

/* If it is there. */
bool ogmct_remove_output(const ogmct_directory *directory, const char *stem, const char *ending);

/* Ends the printout by saying which files are where. The first only ends such a line. */
bool ogmct_print_place(const ogmct_directory *directory, FILE *printout);
bool ogmct_print_outputs(const ogmct_directory *directory, FILE *printout, const char *files);

#endif

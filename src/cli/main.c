#include "cli/program.h"

#include <stdlib.h>
#include <sys/auxv.h>
#include <unistd.h>

/* By default, a thread of libgomp spins at a barrier for longer than the scheduler lets it run. If
 * another process shares the cores, each barrier then costs a whole turn. libgomp reads its setting
 * before main, so the program starts again with a shorter spin; if it cannot, it goes on. */
static void shorten_spinning(char **argv)
{
    if (getenv("GOMP_SPINCOUNT") || getenv("OMP_WAIT_POLICY"))
        return;
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): the kernel gives the path as a number */
    const char *program = (const char *)getauxval(AT_EXECFN);
    if (program && setenv("GOMP_SPINCOUNT", "500", 0) == 0)
        execv(program, argv);
}

int main(int argc, char **argv)
{
    shorten_spinning(argv);
    return cli_main(argc, argv, NULL);
}

#include "cli/program.h"

int main(int argc, char **argv)
{
    return cli_main(argc, argv, NULL);
}

/* Usage: test_simd ISA, where ISA is what checks.c was built for. */
#include <stdio.h>

#include "checks.h"
#include "os/cpu.h"

int main(int argc, char **argv)
{
    for (enum isa isa = ISA_LEAST; argc == 2 && cpu_has_isa(isa); isa++)
        if (strcmp(argv[1], isa_name(isa)) == 0)
            return run_simd_checks() != 0;
    puts("skipped: this CPU lacks the instruction set");
    return 77;
}

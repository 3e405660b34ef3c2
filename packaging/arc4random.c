/* LLVM's one use of a function newer than glibc 2.34. With this copy, the back end loads on Ubuntu 22.04 and RHEL 9. */
#include <stdint.h>
#include <sys/random.h>

/* LLVM names temporary files with it, and the back end makes none, so a failure does no harm. */
uint32_t arc4random(void)
{
    uint32_t value;
    return getrandom(&value, sizeof value, 0) == sizeof value ? value : 0;
}

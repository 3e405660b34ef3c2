/*
 * LLVM's static objects are never destroyed. A thread may still be compiling while the process exits, and a host's own
 * destructors may wait for it. The linker sends this library's calls of __cxa_atexit() here.
 */
#include "util/macros.h"

int register_destructor(void (*destructor)(void *object), void *object, void *library) __asm__("__wrap___cxa_atexit");

int register_destructor(UNUSED void (*destructor)(void *object), UNUSED void *object, UNUSED void *library)
{
    return 0;
}

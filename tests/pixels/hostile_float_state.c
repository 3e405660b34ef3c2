/*
 * A driver that passes every call on to the one in REAL_DRIVER, with rounding toward +infinity, denormals flushed and
 * traps on, and checks that the call leaves all that alone. The program itself keeps its usual state, so its scenes
 * stay the same.
 */
#include <dlfcn.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <vulkan/vulkan_core.h>

#include "simd/float_state.h"

#ifdef __aarch64__
/* The fields of FPCR. Most cores have no traps. */
enum { ROUND_UP = 1 << 22, DEFAULT_NAN = 1 << 25, OTHER_HALF_FORMAT = 1 << 26 };
#define HOSTILE (ROUND_UP | ARM_FLUSH_TO_ZERO | DEFAULT_NAN | OTHER_HALF_FORMAT)
#define CONTROLS low_bits(ARM_CONTROL_BITS)
#else
#define TRAPS (_MM_MASK_INVALID | _MM_MASK_DIV_ZERO | _MM_MASK_OVERFLOW)
#define DENORMALS_ARE_ZERO 0x40
#define HOSTILE (_MM_ROUND_UP | _MM_FLUSH_ZERO_ON | DENORMALS_ARE_ZERO | (_MM_MASK_MASK & ~TRAPS))
#define CONTROLS (~_MM_EXCEPT_MASK)
#endif

/* In the calling conventions of x86-64 and arm64, this carries the arguments of any Vulkan command. */
#define PARAMETERS \
    long a, long b, long c, long d, long e, long f, long g, long h, long i, long j, long k, double x, double y, double z
#define ARGUMENTS a, b, c, d, e, f, g, h, i, j, k, x, y, z
typedef long command(PARAMETERS);

static command *real_commands[01000];

static __attribute__((noinline)) long call_real(command *real, PARAMETERS)
{
    unsigned usual = simd_get_float_state();
    simd_set_float_state(HOSTILE);
    long result = real(ARGUMENTS);
    if ((simd_get_float_state() & CONTROLS) != HOSTILE)
        abort();
    simd_set_float_state(usual);
    return result;
}

/* The numbers are octal. */
/* clang-format off */
#define TIMES_8(f, n) f(n##0) f(n##1) f(n##2) f(n##3) f(n##4) f(n##5) f(n##6) f(n##7)
#define TIMES_64(f, n) TIMES_8(f, n##0) TIMES_8(f, n##1) TIMES_8(f, n##2) TIMES_8(f, n##3) \
                       TIMES_8(f, n##4) TIMES_8(f, n##5) TIMES_8(f, n##6) TIMES_8(f, n##7)
#define TIMES_512(f) TIMES_64(f, 00) TIMES_64(f, 01) TIMES_64(f, 02) TIMES_64(f, 03) \
                     TIMES_64(f, 04) TIMES_64(f, 05) TIMES_64(f, 06) TIMES_64(f, 07)
/* clang-format on */
#define DEFINE(n)                                      \
    static long wrapper_##n(PARAMETERS)                \
    {                                                  \
        return call_real(real_commands[n], ARGUMENTS); \
    }
#define LIST(n) wrapper_##n,

TIMES_512(DEFINE)

static command *const wrappers[] = {TIMES_512(LIST)};
static PFN_vkGetDeviceProcAddr real_device_lookup;

static PFN_vkVoidFunction look_up_in_device(VkDevice device, const char *name);

static PFN_vkVoidFunction wrap(PFN_vkVoidFunction real, const char *name)
{
    if (real && strcmp(name, "vkGetDeviceProcAddr") == 0) {
        real_device_lookup = (PFN_vkGetDeviceProcAddr)real;
        return (PFN_vkVoidFunction)look_up_in_device;
    }
    for (size_t n = 0; real; n++) {
        if (n == sizeof wrappers / sizeof *wrappers)
            abort();
        if (!real_commands[n])
            real_commands[n] = (command *)real;
        if (real_commands[n] == (command *)real)
            return (PFN_vkVoidFunction)wrappers[n];
    }
    return NULL;
}

static PFN_vkVoidFunction look_up_in_device(VkDevice device, const char *name)
{
    return wrap(real_device_lookup(device, name), name);
}

static void *real_export(const char *name)
{
    return dlsym(dlopen(getenv("REAL_DRIVER"), RTLD_NOW), name);
}

PFN_vkVoidFunction look_up(VkInstance instance, const char *name) __asm__("vk_icdGetInstanceProcAddr");
PFN_vkVoidFunction look_up_physical(VkInstance instance, const char *name) __asm__("vk_icdGetPhysicalDeviceProcAddr");
VkResult negotiate(uint32_t *version) __asm__("vk_icdNegotiateLoaderICDInterfaceVersion");

PFN_vkVoidFunction look_up(VkInstance instance, const char *name)
{
    return wrap(((PFN_vkGetInstanceProcAddr)real_export("vk_icdGetInstanceProcAddr"))(instance, name), name);
}

/* The loader asks this for the commands of extensions that are newer than itself. */
PFN_vkVoidFunction look_up_physical(VkInstance instance, const char *name)
{
    return wrap(((PFN_vkGetInstanceProcAddr)real_export("vk_icdGetPhysicalDeviceProcAddr"))(instance, name), name);
}

VkResult negotiate(uint32_t *version)
{
    return ((__typeof__(&negotiate))real_export("vk_icdNegotiateLoaderICDInterfaceVersion"))(version);
}

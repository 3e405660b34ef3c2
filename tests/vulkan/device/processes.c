/*
 * What only a new process can show, since Tuff reads its options once: that they change no result, and what they print.
 * Usage: processes CASES_PROGRAM DRIVER_LIBRARY
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/cpu.h"
#include "harness/harness.h"

static const char *cases_program, *driver_library;

/* The standard output and error of a shell command, which must succeed. The caller frees them. */
__attribute__((format(printf, 1, 2))) static char *output_of(const char *format, ...)
{
    char *command, *output = NULL;
    va_list arguments;
    va_start(arguments, format);
    assert_true(vasprintf(&command, format, arguments) > 0);
    va_end(arguments);

    FILE *pipe = popen(command, "r");
    if (!pipe || getdelim(&output, &(size_t){0}, '\0', pipe) <= 0)
        gpu_fail("no output from: %s", command);
    if (pclose(pipe) != 0) {
        for (char *line = strtok(output, "\n"); line; line = strtok(NULL, "\n"))
            if (!strstr(line, " RUN ") && !strstr(line, " OK ") && !strstr(line, "digest "))
                print_error("    %s\n", line);
        fail_msg("this failed: %s", command);
    }
    free(command);
    return output;
}

static char *run_with_all_lines(const char *options, const char *selection)
{
    return output_of("env -u TUFF_THREADS -u TUFF_ISA -u TUFF_DEBUG %s $EMULATOR '%s' %s 2>&1", options, cases_program,
                     selection);
}

/* Takes out the line that a CPU without AVX2 gets, and returns whether it was there. */
static bool remove_line_on_slowness(char *output)
{
    char *line = strstr(output, "tuff: without AVX2");
    const char *end = line ? strchr(line, '\n') : NULL;
    if (end)
        memmove(line, end + 1, strlen(end + 1) + 1);
    return end;
}

static char *run_cases(const char *options, const char *selection)
{
    char *output = run_with_all_lines(options, selection);
    assert_int_equal(remove_line_on_slowness(output), IS_X86 && (!CPU_HAS("avx2") || strstr(options, "=sse4")));
    return output;
}

/* Every line but the digests is the same in any run that passes, so a stray line from the driver shows as well. */
static void check_same_output(void **options)
{
    static char *reference;
    if (strstr(*options, "avx512") && !CPU_HAS("avx512bw")) {
        print_message("skipped: this CPU lacks AVX-512\n");
        skip();
    }
    if (!reference)
        reference = run_cases("TUFF_THREADS=1 TUFF_ISA=$USUAL_ISA", "");
    assert_non_null(strstr(reference, "\ndigest "));

    char *output = run_cases(*options, "");
    int differences = strlen(output) != strlen(reference);
    for (char *line = strtok(output, "\n"); line; line = strtok(NULL, "\n")) {
        if (!strstr(reference, line)) {
            print_error("only with %s: %s\n", (char *)*options, line);
            differences++;
        }
    }
    free(output);
    assert_int_equal(differences, 0);
}

/* The option, then the words that its one line of complaint must hold. */
static void check_complaint(void **state)
{
    const char *const *words = *state;
    char *output = run_cases(words[0], "identity");
    char *line = strstr(output, words[0]);
    assert_non_null(line);
    assert_null(strstr(line + 1, words[0]));
    line[strcspn(line, "\n")] = '\0';
    while (*++words)
        if (!strstr(line + strcspn(line, " "), *words))
            fail_msg("'%s' does not mention %s", line, *words);
    free(output);
}

static void debug_help_lists_the_dumps_and_the_perf_map(void **state)
{
    (void)state;
    char *output = run_cases("TUFF_DEBUG=help", "identity");
    const char *const flags[] = {" spirv ", " ir ", " llvm ", " asm ", " perf "};
    for (size_t i = 0; i < COUNT_OF(flags); i++)
        assert_non_null(strstr(output, flags[i]));
    free(output);
}

static void a_normal_run_prints_nothing(void **state)
{
    (void)state;
    char *output = run_cases("", "one_triangle_covers_its_pixels");
    for (char *line = strtok(output, "\n"); line; line = strtok(NULL, "\n"))
        if (!strstr(line, "one_triangle_covers_its_pixels") && !strstr(line, " 1 test(s)"))
            fail_msg("the driver printed: %s", line);
    free(output);
}

static void the_library_exports_only_what_the_loader_and_gdb_need(void **state)
{
    (void)state;
    char *symbols = output_of("nm --dynamic --defined-only --format=just-symbols '%s'", driver_library);
    assert_non_null(strstr(symbols, "vk_icdGetInstanceProcAddr\n"));
    assert_non_null(strstr(symbols, "__jit_debug_descriptor\n__jit_debug_register_code\n"));
    for (char *symbol = strtok(symbols, "\n"); symbol; symbol = strtok(NULL, "\n"))
        if (strncmp(symbol, "vk_icd", strlen("vk_icd")) != 0 && !strstr(symbol, "__jit_debug_"))
            fail_msg("%s is exported", symbol);
    free(symbols);
}

#define SAME_BYTES(name, options) {"same_bytes_" #name, check_same_output, .initial_state = options}
#define COMPLAINT(name, ...)                                                          \
    {                                                                                 \
        #name "_names_the_valid_values", check_complaint, .initial_state = (char *[]) \
        {                                                                             \
            __VA_ARGS__, NULL                                                         \
        }                                                                             \
    }

int main(int argc, char **argv)
{
    if (argc != 3)
        return EXIT_FAILURE;
    cases_program = argv[1];
    driver_library = argv[2];
    setenv("USUAL_ISA", CPU_HAS("avx2") ? "avx2" : "", true);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_library_exports_only_what_the_loader_and_gdb_need),
        cmocka_unit_test(a_normal_run_prints_nothing),
        cmocka_unit_test(debug_help_lists_the_dumps_and_the_perf_map),
        COMPLAINT(a_thread_count_of_zero, "TUFF_THREADS=0", "valid", "1 to "),
        COMPLAINT(a_thread_count_in_words, "TUFF_THREADS=many", "valid", "1 to "),
        COMPLAINT(a_timeout_with_a_unit, "TUFF_TIMEOUT=5s", "valid", "seconds"),
        COMPLAINT(an_unknown_instruction_set, "TUFF_ISA=sse2", "valid", IS_X86 ? "sse4, avx2, avx512" : "neon"),
        COMPLAINT(an_unknown_debug_flag, "TUFF_DEBUG=loud", "help", "spirv", "asm", "perf"),
        /* Each row runs all the cases, so options that do not bear on one another share a row. */
        SAME_BYTES(with_7_threads_poison_and_a_timeout, "TUFF_THREADS=7 TUFF_DEBUG=poison TUFF_TIMEOUT=600"),
        SAME_BYTES(compiled_with_2_threads, "TUFF_THREADS=2 TUFF_ISA=$USUAL_ISA TUFF_DEBUG=compile"),
        SAME_BYTES(compiled_for_avx512, "TUFF_THREADS=1 TUFF_ISA=avx512 TUFF_DEBUG=compile"),
        SAME_BYTES(with_16_lanes_at_once, "TUFF_ISA=$USUAL_ISA TUFF_DEBUG=wide,compile,quick"),
        SAME_BYTES(with_sampling_inlined, "TUFF_ISA=$USUAL_ISA TUFF_DEBUG=hot"),
        SAME_BYTES(with_sampling_inlined_on_avx512, "TUFF_ISA=avx512 TUFF_DEBUG=hot"),
#ifdef __x86_64__
        SAME_BYTES(compiled_for_sse4, "TUFF_ISA=sse4 TUFF_DEBUG=compile,quick"),
#endif
        SAME_BYTES(interpreted_with_the_ir_checked, "TUFF_DEBUG=interpret,check"),
        SAME_BYTES(with_loops_handed_over, "TUFF_ISA=$USUAL_ISA TUFF_DEBUG=handover,quick"),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/*
 * Tables of expressions. A table is a file in shaders/ that both a shader and a case include. Each row has an
 * expression in GLSL, which every invocation evaluates on its own operands, and one in C, which says what the result
 * must be.
 */
#pragma once

#include "harness/harness.h"

/* As in table.glsl. */
#define INVOCATIONS 128
#define OPERANDS 8

struct table {
    uint64_t (*operands)[INVOCATIONS];
    struct buffer operand_buffer;
    const uint64_t (*results)[INVOCATIONS];
    uint32_t invocation, row; /* that is being checked */
};

/* The operands start as random bits. */
struct table table_create(void);

/*
 * Runs a shader. It finds the operands in a storage buffer at binding 0, in a uniform buffer at binding 2, and the
 * first of them in its push constants. `more` are the bindings from 3 on, up to one that is all zeros, and may be NULL.
 */
void table_run(struct table *table, const char *shader, uint32_t variant, const struct binding *more);

/* Calls `rows`, which includes the table, for each invocation. It must check every row that the shader wrote. */
void table_check(struct table *table, void (*rows)(struct table *table));

uint64_t operand(const struct table *table, uint32_t number);
double float_operand(const struct table *table, uint32_t number);
void set_float_operand(struct table *table, uint32_t number, uint32_t invocation, double value);

void check_integer_row(struct table *table, const char *text, uint64_t expected);

/* The tolerance is absolute up to 1, and relative above. With 0, even the sign of a zero must be right. */
void check_float_row(struct table *table, const char *text, double expected, double tolerance);

#define INTEGER(shader, host) check_integer_row(table, #shader, host);
#define FLOAT(shader, host, tolerance) check_float_row(table, #shader, host, tolerance);

/* The low bits of a word, extended with zeros or with their sign. */
uint64_t zero_extend(uint64_t value, unsigned bits);
int64_t sign_extend(uint64_t value, unsigned bits);

/* The nearest float of 16, 32 or 64 bits, and the even one in a tie. */
double round_to_float(long double value, unsigned bits);

/* The value that the bits of a float of that width stand for. */
double float_from_bits(uint64_t word, unsigned bits);

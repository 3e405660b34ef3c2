/* A device's compiler: it owns the programs, and makes each one once. */
#pragma once

struct compiler;

/* NULL when out of memory. */
struct compiler *compiler_create(void);
void compiler_destroy(struct compiler *compiler);

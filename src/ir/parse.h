/* Reads the text form that ir_print() writes. Only tests link it. */
#pragma once

#include "ir/ir.h"

/*
 * Takes each instruction as it stands: nothing is folded, and what is wrong with the program is for ir_validate() to
 * find. Names may be words, and `;` starts a comment. Returns NULL, or a line in `arena` about the first syntax error.
 */
const char *ir_parse(struct arena *arena, const char *text, struct ir_program *program);

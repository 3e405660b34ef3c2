/* The kernels behind cooperative matrices. src/abi/matrix.h says what they do. */
#pragma once

#include "abi/matrix.h"

matrix_mover matrix_load, matrix_store;

extern const struct matrix_kernels matrix_kernels_x8, matrix_kernels_x16;

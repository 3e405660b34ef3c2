/*
 * Functions that give the same bits with any C library and compiler, so that the scenes' pictures can be hashed.
 *
 * C leaves the accuracy of its own sine and the like open: libraries differ in the last bit, and so does a compiler
 * that works out a call with constant arguments. These use only operations whose result IEEE 754 defines, which
 * -ffp-contract=off keeps apart. They work in double precision and round to a float once.
 */
#pragma once

/* For angles up to 10,000, the absolute error before rounding is below 1e-11. */
float portable_sin(float angle);
float portable_cos(float angle);
float portable_tan(float angle);

/* The angle of the point (x, y), from -pi to pi. */
float portable_atan2(float y, float x);

float portable_hypot(float x, float y);
float portable_pow(float base, unsigned exponent);

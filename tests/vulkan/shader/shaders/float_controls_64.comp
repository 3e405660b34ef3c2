#version 450
#extension GL_GOOGLE_include_directive : require
#define F float64_t
#define BITS 64
#include "float_controls.glsl"

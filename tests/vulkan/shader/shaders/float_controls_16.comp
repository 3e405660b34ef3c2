#version 450
#extension GL_GOOGLE_include_directive : require
#define F float16_t
#define BITS 16
#include "float_controls.glsl"

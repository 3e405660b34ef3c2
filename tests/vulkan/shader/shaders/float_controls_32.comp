#version 450
#extension GL_GOOGLE_include_directive : require
#define F float32_t
#define BITS 32
#include "float_controls.glsl"

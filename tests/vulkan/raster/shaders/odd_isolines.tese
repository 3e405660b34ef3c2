#version 450
#extension GL_GOOGLE_include_directive : require
#include "domain.glsl"

layout(isolines, fractional_odd_spacing) in;

#version 450
#extension GL_GOOGLE_include_directive : require
#include "domain.glsl"

layout(triangles, fractional_odd_spacing, ccw) in;

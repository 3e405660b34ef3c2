#version 450
#extension GL_GOOGLE_include_directive : require
#include "counted.glsl"

layout(early_fragment_tests) in;

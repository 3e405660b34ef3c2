#version 450
#extension GL_GOOGLE_include_directive : require

layout(lines_adjacency) in;
#include "neighbours.glsl"

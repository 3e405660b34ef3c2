#version 450
#extension GL_GOOGLE_include_directive : require
#extension GL_ARB_fragment_shader_interlock : require

layout(pixel_interlock_ordered) in;
#define WORD pixel
#include "interlock.glsl"

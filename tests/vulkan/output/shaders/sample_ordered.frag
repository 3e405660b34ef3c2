#version 450
#extension GL_GOOGLE_include_directive : require
#extension GL_ARB_fragment_shader_interlock : require

layout(sample_interlock_ordered) in;
#define WORD (4 * pixel + gl_SampleID)
#include "interlock.glsl"

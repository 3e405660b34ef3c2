#version 450
#extension GL_GOOGLE_include_directive : require
#include "courtyard/view.glsl"
#include "courtyard/lighting.glsl"
#include "courtyard/material.glsl"

layout(location = 0) out vec4 color_and_metalness;
layout(location = 1) out vec4 normal_and_roughness;

void main()
{
    Surface surface = object_surface();
    color_and_metalness = vec4(surface.color, surface.metalness);
    normal_and_roughness = vec4(surface.normal, surface.roughness);
}

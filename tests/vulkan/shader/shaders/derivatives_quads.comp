#version 450
#extension GL_GOOGLE_include_directive : require
#extension GL_EXT_spirv_intrinsics : require

// DerivativeGroupQuadsKHR
spirv_execution_mode(extensions = ["SPV_KHR_compute_shader_derivatives"], capabilities = [5288], 5289);

#include "derivatives.glsl"

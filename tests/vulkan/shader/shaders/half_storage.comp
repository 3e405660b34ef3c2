#version 450
#extension GL_EXT_shader_16bit_storage : require

layout(local_size_x = 32) in;

layout(binding = 0) readonly buffer Inputs { float16_t inputs[]; };
layout(binding = 1) writeonly buffer Outputs { float16_t outputs[]; };

void main()
{
    outputs[gl_GlobalInvocationID.x ^ 1] = float16_t(-4 * float(inputs[gl_GlobalInvocationID.x]));
}

#version 450
#extension GL_EXT_nonuniform_qualifier : require

layout(binding = 0, input_attachment_index = 0) uniform subpassInput attachments[2];
layout(binding = 1) readonly buffer Choice { uint choice; };
layout(location = 0) out vec4 color;

void main()
{
    color = subpassLoad(attachments[nonuniformEXT(uint(gl_FragCoord.x) % 2)]) + 2 * subpassLoad(attachments[choice]);
}

// Writes the fine and the coarse derivatives and widths of the inputs. GLSL has them only through a vendor's extension.
#include "words.glsl"

spirv_instruction(capabilities = [51], id = 210) float OpDPdxFine(float p);
spirv_instruction(id = 211) float OpDPdyFine(float p);
spirv_instruction(id = 212) float OpFwidthFine(float p);
spirv_instruction(id = 213) float OpDPdxCoarse(float p);
spirv_instruction(id = 214) float OpDPdyCoarse(float p);
spirv_instruction(id = 215) float OpFwidthCoarse(float p);

layout(local_size_x = 6, local_size_y = 4) in;

void main()
{
    uint i = gl_LocalInvocationIndex;
    float p = float(inputs[i]);
    float results[] = {OpDPdxFine(p), OpDPdyFine(p), OpFwidthFine(p), OpDPdxCoarse(p), OpDPdyCoarse(p), OpFwidthCoarse(p)};
    for (int k = 0; k < results.length(); k++)
        outputs[i * results.length() + k] = int(results[k]);
}

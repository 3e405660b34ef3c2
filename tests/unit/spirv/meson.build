vulkan_capabilities = custom_target(
  input: ['list_capabilities.py', vk_xml, spirv_grammar, icd_registry[0]],
  output: 'vulkan_capabilities.h',
  command: [python, '@INPUT@', '@OUTPUT@'],
)

test('spirv_allow_lists',
  executable('test_allow_lists', 'test_allow_lists.c', vulkan_capabilities,
    link_with: [icd_library] + core_libraries,
    dependencies: [core, icd_headers, cmocka],
  ),
  suite: 'spirv',
)

test('spirv_matrices',
  executable('test_matrices', 'test_matrices.c', link_with: core_libraries, dependencies: [core, cmocka]),
  suite: 'spirv',
)

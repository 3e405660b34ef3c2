spirv_library = static_library('spirv',
  files(
    'arithmetic.c', 'checks.c', 'descriptors.c', 'flow.c', 'glsl.c', 'heaps.c', 'images.c', 'interface.c', 'memory.c',
    'module.c', 'pointers.c', 'print.c', 'reader.c', 'subgroups.c', 'types.c', 'validate.c', 'values.c',
  ),
  c_args: isa_arguments['avx2'],
  dependencies: core,
)
core_libraries += spirv_library

core_libraries += static_library('ray',
  files('build.c', 'geometry.c', 'refit.c', 'serialize.c', 'shading.c', 'split.c', 'structure.c', 'traversal.c'),
  c_args: isa_arguments['avx2'] + ['-O3'],
  dependencies: core,
)

interpreter_library = static_library('interpreter',
  files('arithmetic.c', 'bytecode.c', 'control.c', 'memory.c'),
  c_args: isa_arguments['avx2'] + ['-O3', '-fopenmp-simd', '-fno-trapping-math'],
  dependencies: core,
)
core_libraries += interpreter_library

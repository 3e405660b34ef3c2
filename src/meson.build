core = declare_dependency(
  include_directories: include_directories('.'),
  compile_args: ['-fvisibility=hidden', '-DVK_NO_PROTOTYPES'],
  dependencies: [khronos_headers, threads, libm, libdl],
)

# icd/, os/ and util/ run before the CPU has been checked, so only they are built for plain x86-64.
isa_arguments = {
  'avx2': ['-march=x86-64-v3'],
  'avx512': ['-march=x86-64-v4'],
}

core_libraries = []
subdir('os')
subdir('util')
subdir('image')
subdir('abi')
subdir('ir')
subdir('spirv')
subdir('lower')
subdir('interpreter')
subdir('jit')
subdir('cache')
subdir('pipeline')
subdir('raster')
subdir('ray')
subdir('matrix')
subdir('exec')

core = declare_dependency(
  include_directories: include_directories('.'),
  compile_args: ['-fvisibility=hidden', '-DVK_NO_PROTOTYPES'],
  dependencies: [khronos_headers, threads, libm, libdl],
)

# icd/, os/ and util/ run before the CPU has been checked, so they take no arguments from here. The compiler's passes
# gain nothing from vectors, and are built once, for the least instruction set. Vector code is built for each driver.
is_x86 = host_machine.cpu_family() == 'x86_64'
if is_x86
  # GCC warns that it passes wide vectors in memory without AVX. None is passed between code of different sets.
  isa_arguments = {
    'sse4': ['-march=x86-64-v2', '-Wno-psabi'],
    'avx2': ['-march=x86-64-v3'],
    'avx512': ['-march=x86-64-v4'],
  }
  driver_isas = {'avx2': 'vulkan_tuff', 'sse4': 'vulkan_tuff_sse4'}
  least_isa = 'sse4'
elif host_machine.cpu_family() == 'aarch64'
  isa_arguments = {'neon': []}
  driver_isas = {'neon': 'vulkan_tuff'}
  least_isa = 'neon'
  if cc.get_id() == 'gcc'
    warning('GCC compares wide vectors one lane at a time on arm64. Clang makes a faster driver, with the same pixels.')
  endif
else
  error('Tuff runs on x86-64 and arm64')
endif
scalar_arguments = isa_arguments[least_isa]

# A folder adds a library to the first, or its sources and any arguments to the second. The driver for AVX2 has the
# files of the third a second time, with 16 lanes.
core_libraries = []
vector_code = {}
avx512_sources = []
subdir('simd')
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

vector_libraries = {}
driver_libraries = {}
foreach isa, _ : driver_isas
  libraries = {}
  linked = core_libraries
  if isa == 'avx2'
    linked += static_library('avx512', avx512_sources, c_args: isa_arguments['avx512'] + ['-O3'], dependencies: core)
  endif
  foreach name, part : vector_code
    libraries += {
      name: static_library(name + '_' + isa, part['sources'],
        c_args: isa_arguments[isa] + part.get('c_args', []),
        dependencies: core,
      ),
    }
    linked += libraries[name]
  endforeach
  vector_libraries += {isa: libraries}
  driver_libraries += {isa: linked}
endforeach

# Unit tests take the code of the driver that will run them.
has_avx2 = 'int main(void) { return !__builtin_cpu_supports("avx2"); }'
tested_isa = is_x86 and meson.can_run_host_binaries() and cc.run(has_avx2).returncode() == 0 ? 'avx2' : least_isa
core_libraries = driver_libraries[tested_isa]
image_libraries = [vector_libraries[tested_isa]['image'], image_formats]
interpreter_library = vector_libraries[tested_isa]['interpreter']

project('tuff', 'c', 'cpp',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>=0.61',
  default_options: ['c_std=gnu11', 'warning_level=2', 'buildtype=debugoptimized', 'b_ndebug=true'],
)

# Raised exactly when pixels change, so that users know when to renew their golden images. driverInfo carries it.
pixel_revision = 2

cc = meson.get_compiler('c')
python = find_program('python3')

# The C compiler never places an FMA: results must not depend on it or on the instruction set.
add_project_arguments('-D_GNU_SOURCE', '-ffp-contract=off', '-fno-math-errno', '-fno-strict-aliasing', language: 'c')
is_sanitized = get_option('b_sanitize') != 'none'
if is_sanitized
  # Generated code has no mark of its type, and calls C functions with plain words.
  add_project_arguments('-fno-sanitize-recover=all', cc.get_supported_arguments('-fno-sanitize=function'), language: 'c')
endif
if get_option('fuzzers')
  # Stack depth varies with the layout of the address space, so a fixed run would not repeat.
  add_project_arguments('-fsanitize=fuzzer-no-link', '-fno-sanitize-coverage=stack-depth', language: 'c')
endif

# Khronos' headers: the system's if new enough, else those that tools/setup unpacked, else the pinned wraps.
if cc.compiles(files('tools/khronos_probe.h')[0], name: 'recent Khronos headers')
  khronos_prefix = '/usr'
  khronos_includes = []
elif import('fs').is_dir('.deps/usr')
  khronos_prefix = '.deps/usr'
  khronos_includes = include_directories(khronos_prefix / 'include', is_system: true)
else
  khronos_prefix = ''
  vulkan_headers = subproject('vulkan-headers')
  spirv_headers = subproject('spirv-headers')
  khronos_includes = [vulkan_headers.get_variable('includes'), spirv_headers.get_variable('includes')]
  vk_xml = vulkan_headers.get_variable('vk_xml')
  spirv_grammar = spirv_headers.get_variable('grammar')
endif
if khronos_prefix != ''
  vk_xml = files(khronos_prefix / 'share/vulkan/registry/vk.xml')
  spirv_grammar = files(khronos_prefix / 'include/spirv/unified1/spirv.core.grammar.json')
endif
khronos_headers = declare_dependency(include_directories: khronos_includes)

threads = dependency('threads')
libm = cc.find_library('m')
libdl = cc.find_library('dl', required: false)

subdir('src')
subdir('icd')

# Nothing links to the libraries, so they stay out of the linker's search path. The driver looks for the back end
# beside itself.
library_dir = get_option('libdir') / 'tuff'

# The back end is a library of its own, opened at the first compile.
backend = shared_library('tuff_llvm', backend_sources,
  c_args: scalar_arguments,
  link_with: [ir_library, vector_libraries[least_isa]['image'], image_formats, util_library],
  dependencies: [core, spirv_tools, llvm],
  link_language: 'cpp',
  link_args: [
    '-Wl,--version-script=' + backend_exports, '-Wl,--gc-sections', '-Wl,--as-needed', '-Wl,-Bsymbolic',
    '-Wl,--wrap=__cxa_atexit',
  ],
  install: true,
  install_dir: library_dir,
)

backend_digest = custom_target(
  input: ['src/jit/name_backend.py', backend],
  output: 'backend_digest.c',
  command: [python, '@INPUT@', '@OUTPUT@'],
)

# The first is beside icd.json's library_path, and opens the second on an x86 CPU without AVX2. Neither is ever
# unloaded, since a compile or a leaked device's threads may outlive the last instance.
drivers = []
foreach isa, name : driver_isas
  drivers += shared_library(name, backend_digest,
    link_whole: icd_library,
    link_with: driver_libraries[isa],
    dependencies: [threads, libm, libdl],
    link_args: ['-Wl,--version-script=' + icd_exports, '-Wl,--gc-sections', '-Wl,--build-id', '-Wl,-z,nodelete'],
    install: true,
    install_dir: library_dir,
  )
endforeach
driver = drivers[0]

# A manifest and a tuff-run for the driver in this build directory.
configure_file(input: 'icd.json', output: 'icd.json', command: ['sed', 's|"./build/|"./|', '@INPUT@'], capture: true)
tuff_run = configure_file(
  input: 'packaging/tuff-run.in',
  output: 'tuff-run',
  configuration: {'MANIFEST': 'icd.json', 'VERSION': meson.project_version()},
)

subdir('packaging')
subdir('examples')
subdir('bench')
subdir('tests')

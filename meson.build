project('tuff', 'c', 'cpp',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>=0.61',
  default_options: ['c_std=gnu11', 'warning_level=2', 'buildtype=debugoptimized', 'b_ndebug=true'],
)

cc = meson.get_compiler('c')
python = find_program('python3')

# The C compiler never places an FMA: results must not depend on it or on the instruction set.
add_project_arguments('-D_GNU_SOURCE', '-ffp-contract=off', '-fno-math-errno', '-fno-strict-aliasing', language: 'c')

khronos_headers = declare_dependency(include_directories: include_directories('.deps/usr/include', is_system: true))
vk_xml = files('.deps/usr/share/vulkan/registry/vk.xml')

threads = dependency('threads')
libm = cc.find_library('m')
libdl = cc.find_library('dl', required: false)

subdir('src')
subdir('icd')

# Beside icd.json's library_path. The back end is a library of its own, opened at the first compile.
driver = shared_library('vulkan_tuff',
  link_whole: icd_library,
  link_with: core_libraries,
  dependencies: [threads, libm, libdl] + icd_dependencies,
  link_args: ['-Wl,--version-script=' + icd_exports, '-Wl,--gc-sections'],
)

subdir('examples')
subdir('bench')
subdir('tests')

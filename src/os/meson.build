# These are linked with util/, since the two use each other.
os_sources = files(
  'affinity.c', 'cgroup.c', 'cpu.c', 'file.c', 'interprocess.c', 'library.c', 'pages.c', 'thread.c', 'tsan.c',
)
if is_x86
  os_sources += files('cpuid.c')
endif

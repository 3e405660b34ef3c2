# The table, the layout and the features answer queries that come before the CPU has been checked.
image_libraries = [
  static_library('image_formats', files('format.c', 'format_features.c', 'layout.c'), dependencies: core),
]
core_libraries += image_libraries

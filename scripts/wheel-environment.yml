# The compiler and the libraries that the wheel is built with. All run on glibc 2.28.
channels:
  - conda-forge
dependencies:
  - sysroot_linux-64=2.28
  - gcc_impl_linux-64=12
  - binutils_impl_linux-64
  - fftw=3.3=nompi*
  - hdf5=1.14=nompi*
  - libtiff=4.7
  - libpng=1.6
  - jansson=2
  - libgsf=1.14
  - cfitsio=4
  - dsdp=5.8
  # The headers and the files for pkg-config that those ask for.
  - glib
  - liblzma-devel
  - zlib
  # These builds need neither OpenBLAS nor ICU, each of which would nearly double the wheel.
  - libblas=*=*netlib
  - libcurl=8.20
  - libxml2-devel=2.15.3=h530aa45_*
  # Later builds need a newer libstdc++ than the systems of that age have.
  - lerc=4.0.0=h27087fc_0

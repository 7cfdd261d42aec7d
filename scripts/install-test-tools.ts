import { installDebian } from './install.ts';

// What only the tests need: other people's programs to hold ours against.
const NEEDS = {
  java: 'default-jdk-headless',
  mosdepth: 'mosdepth',
  // mosdepth loads the library by the name that only this package gives it.
  '/usr/include/htslib/hts.h': 'libhts-dev',
  chromium: 'chromium',
  javac: 'default-jdk-headless',
  '/usr/share/java/htsjdk.jar': 'libhtsjdk-java',
};

installDebian(NEEDS, 'The tests need');

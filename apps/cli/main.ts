#!/usr/bin/env node
import { createProgram } from './program.js';
import { exitWith, reportFailure } from './terminal/exit.js';

try {
  await createProgram().parseAsync();
} catch (error) {
  await exitWith(reportFailure(error));
}

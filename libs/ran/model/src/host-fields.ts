/** The fields that commands and answers of every family share. */
import { xnapValue } from '@xnplane/signalling';
import { z } from 'zod';
import { cellNameSchema } from './names.ts';

export const sessionIdSchema = z.int().min(0).max(255);
export const flowIdSchema = z.int().min(0).max(63);
export const drbIdSchema = z.int().min(1).max(32);
export const causeSchema = xnapValue('Cause');
export const nrCellSchema = cellNameSchema.refine((name) => name.startsWith('nr:'), 'must be an NR cell');

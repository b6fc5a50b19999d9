import { Command } from 'commander';
import { describe, expect, it } from 'vitest';
import { commandInput } from './command-input.ts';
import { addCtl } from './program.ts';

const input = (...words: string[]): unknown => commandInput({}, undefined, words);

describe('the input of a command', () => {
  it.for([
    ['n=17', { n: 17 }],
    ['ue=17', { ue: '17' }],
    ['hex=0010', { hex: '0010' }],
    ['hex=12e4', { hex: '12e4' }],
    ['hex="1000"', { hex: '1000' }],
    ['count=18446744073709551615', { count: '18446744073709551615' }],
    ['on=true', { on: true }],
    ['a.b.0.c=x=y', { a: { b: [{ c: 'x=y' }] } }],
    ['cells=[1, 2]', { cells: [1, 2] }],
  ] as const)('reads %s', ([word, value]) => expect(input(word)).toEqual(value));

  it('lays each argument over those before it', () => {
    expect(input('{"a": {"b": 1, "c": [5, 6]}}', 'a.c.1=7', 'a.c.2=8')).toEqual({ a: { b: 1, c: [5, 7, 8] } });
  });

  it('takes __proto__ for a key like any other', () => {
    expect(JSON.stringify(input('__proto__.x=1'))).toBe('{"__proto__":{"x":1}}');
    expect({}).not.toHaveProperty('x');
  });

  it.for([
    ['c0ffee', 'input 1: must be key=value, or a JSON object'],
    ['{"key": c0ffee}', 'input 1: is not valid JSON'],
    ['key=[c0ffee', 'key: is not valid JSON'],
    ['a.1=c0ffee', 'a list has no item 0, so it cannot have 1'],
  ] as const)('refuses %s without quoting it', ([word, message]) => {
    expect(() => input(word)).toThrow(expect.objectContaining({ name: 'UsageError', message }));
  });
});

it('gives every command of ctl an example, and none an option for a credential', () => {
  const program = new Command('xnplane');
  addCtl(program);
  const commands = program.commands[0]?.commands ?? [];
  expect(commands.length).toBeGreaterThan(10);
  for (const command of commands) {
    let help = '';
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    expect(help).toContain(`Example:\n  xnplane ctl ${command.name()}`);
    expect(help).not.toMatch(/--(token|tls)/);
  }
});

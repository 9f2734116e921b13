import { expect, it } from 'vitest';
import { servedSource } from './served-source.ts';

const [age, hiv] = [{ name: 'age' }, { name: 'hiv' }];

function serve(person, columns, held = columns) {
  const source = { person, columns: held, snapshot: async (indices) => indices };
  return servedSource({ name: 'clinics', person, columns }, source, { allowedColumns: ['age'] });
}

it("lets no barred column choose which of a person's rows are kept", async () => {
  const capped = { column: 'id', maxRows: 1 };
  expect(() => serve(capped, [hiv, age])).toThrow(/"hiv" is not allowed/);
  expect(await serve(capped, [hiv, age], [age]).snapshot([1])).toEqual([0]);
  expect(await serve({ column: 'id' }, [hiv, age]).snapshot([1])).toEqual([1]);
});

it('serves no barred column under an allowed name', () => {
  expect(() => serve({ column: 'id' }, [hiv, { ...age, from: 'HIV', fold: 'max' }])).toThrow(
    /"age" is made from "HIV"/,
  );
});

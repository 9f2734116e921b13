// Column names are public, so a column that is named like an id can be left out at no cost.

const ID_WORDS = /^(?:id|ids|uuid|guid|uid|mrn|ssn|seqn|iban|imei)$/;

/** Things that get numbered. */
const THINGS =
  'acc|account|acct|admission|application|card|case|claim|client|contract|cust|customer|emp|employee|encounter|hadm|household|invoice|item|loan|member|order|participant|passenger|patient|person|phone|policy|product|record|respondent|row|serial|session|stay|store|student|subject|ticket|transaction|user|visit';

const NUMBERED_THING = new RegExp(
  `^(?:${THINGS})(?:id|no|nr|nbr|num|number|key|code|ref)$|^(?:index|idx|key|no|nr|sno|srno|slno|row|serial)$`,
);

/** `customer_id`, `CustomerID`, `ID_x` and `RowNumber` are; `paid`, `lipid` and `price_index` are not. */
export function looksLikeId(name: string): boolean {
  const words = (name.match(/\p{Lu}+(?!\p{Ll})|\p{Lu}?\p{Ll}+/gu) ?? []).map((word) => word.toLowerCase());
  // A word in the middle, as in has_id_card, is about an id and is not one.
  return (
    [words.at(0), words.at(-1)].some((word) => ID_WORDS.test(word ?? '')) ||
    NUMBERED_THING.test(words.join(''))
  );
}

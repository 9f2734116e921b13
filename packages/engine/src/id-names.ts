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
  const words = wordsOf(name);
  // A word in the middle, as in has_id_card, is about an id and is not one.
  return (
    [words.at(0), words.at(-1)].some((word) => ID_WORDS.test(word ?? '')) ||
    NUMBERED_THING.test(words.join(''))
  );
}

const PEOPLE =
  'account|applicant|beneficiary|borrower|buyer|client|cust|customer|donor|driver|emp|employee|guest|individual|member|participant|passenger|pat|patient|person|player|pupil|respondent|shopper|student|subject|subscriber|user|visitor';

const PERSON_ID = new RegExp(
  `^(?:(?:${PEOPLE})(?:id|uid|uuid|guid|no|nr|nbr|num|number|key|code|ref|name)?|id(?:${PEOPLE})|mrn|ssn|nhsnumber|email)$`,
);

/** `customer`, `patient_id` and `MRN` are. `id` and `order_id` are not, since they more often number the rows. */
export function looksLikePersonId(name: string): boolean {
  const words = wordsOf(name);
  return PERSON_ID.test(words.join('')) || (looksLikeId(name) && PERSON_ID.test(words.slice(-2).join('')));
}

function wordsOf(name: string): string[] {
  return (name.match(/\p{Lu}+(?!\p{Ll})|\p{Lu}?\p{Ll}+/gu) ?? []).map((word) => word.toLowerCase());
}

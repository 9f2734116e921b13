// Markup is built only through the `html` tag, which escapes everything that is not markup already.

export class Markup {
  readonly source: string;

  constructor(source: string) {
    this.source = source;
  }
}

type Content = Markup | string | number | false | undefined | readonly Content[];

export function html(literals: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(literals.reduce((source, literal, i) => source + render(contents[i - 1]) + literal));
}

function render(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (content === false || content === undefined) return '';
  if (typeof content === 'object') return content.map(render).join('');
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A long name, which may wrap between its words even where no space parts them. */
export function breakable(name: string): Markup {
  const words = name.split(/(?<=[_./])(?=\p{L})|(?<=\p{Ll})(?=\p{Lu})/u);
  return name.length <= 14
    ? html`${name}`
    : html`${words.map((word, i) => html`${i > 0 && html`<wbr />`}${word}`)}`;
}

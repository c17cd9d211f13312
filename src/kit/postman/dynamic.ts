import type { Random } from "runsheet/kit";

/** `#` is a digit, `%` a digit but 0, `^` a hex digit, `?` a letter, `<Name>` another pattern; `|` parts the choices. */
const PATTERNS: Readonly<Record<string, string>> = {
  UUID: "^^^^^^^^-^^^^-4^^^-a^^^-^^^^^^^^^^^^",
  Int: "%|%#|%##|%##|%##|%##",
  Boolean: "true|false",
  AlphaNumeric: "?|?|#",
  FirstName: "Ada|Alan|Barbara|Dennis|Edsger|Frances|Grace|Hedy|Ken|Linus|Margaret|Niklaus|Radia|Sophie|Tim|Whitfield",
  LastName: "<stem>son|<stem>ley|<stem>ford|<stem>wood|<stem>ton|<stem>er|<stem>man|<stem>field",
  stem: "Ash|Black|Brad|Carl|Dal|East|Fair|Green|Hart|King|Lang|Mill|Nor|Oak|Pen|Red|Stan|Thorn|Wal|West",
  FullName: "<FirstName> <LastName>",
  NamePrefix: "Mr.|Mrs.|Ms.|Dr.",
  NameSuffix: "Jr.|Sr.|II|PhD",
  UserName: "<FirstName>.<LastName>%##|<FirstName>_<LastName>%##",
  Password: "<FirstLetter>???#????#????#",
  FirstLetter: "A|K|R|W|Z",
  "Email ExampleEmail": "<UserName>@example.<DomainSuffix>",
  DomainSuffix: "com|net|org",
  DomainName: "<DomainWord>.example.<DomainSuffix>",
  Protocol: "http|https",
  Url: "<Protocol>://<DomainName>",
  IP: "%#.%#.1##.1##",
  IPV6: "^^^^:^^^^:^^^^:^^^^:^^^^:^^^^:^^^^:^^^^",
  MACAddress: "^^:^^:^^:^^:^^:^^",
  UserAgent: "Mozilla/5.0 (X11; Linux x86_64; rv:%#.0) Gecko/20100101 Firefox/%#.0",
  Semver: "#.#.#",
  Locale: "de|en|es|fr|ja|pt",
  PhoneNumber: "%##-%##-####",
  PhoneNumberExt: "%#-<PhoneNumber>",
  City: "<stem>ville|<stem>bury|Port <FirstName>|Lake <FirstName>",
  StreetName: "<LastName> Street|<LastName> Road",
  StreetAddress: "%## <StreetName>",
  Country: "Brazil|Canada|France|India|Japan|Kenya|Norway",
  CountryCode: "BR|CA|FR|IN|JP|KE|NO",
  "Latitude Longitude": "#.####|-#.####|4#.####|-3#.####",
  Color: "red|green|blue|teal|olive|violet",
  HexColor: "<hash>^^^^^^",
  "Word Noun LoremWord DomainWord BsNoun CatchPhraseNoun Product DatabaseColumn":
    "anchor|basket|bridge|candle|engine|garden|harbor|ladder|lantern|meadow|mirror|pencil|river|signal|window",
  "Adjective BsAdjective CatchPhraseAdjective CatchPhraseDescriptor ProductAdjective JobDescriptor":
    "bright|compact|global|modern|quiet|robust|rustic|sleek|virtual",
  "Verb BsBuzz": "build|connect|copy|index|parse|print",
  Ingverb: "<Verb>ing",
  Abbreviation: "HTTP|JSON|RAM|SQL|TCP|XML",
  "Words LoremWords Bs CatchPhrase": "<Adjective> <Word> <Word>",
  "Phrase LoremSentence": "We <Verb> the <Words>.",
  "LoremSentences LoremParagraph LoremText": "<Phrase> <Phrase> <Phrase>",
  "LoremParagraphs LoremLines": "<LoremText>\n<LoremText>",
  LoremSlug: "<Word>-<Word>-<Word>",
  "Department JobArea": "Books|Garden|Music|Sports|Tools",
  JobType: "Analyst|Designer|Engineer|Manager",
  JobTitle: "<JobArea> <JobType>",
  ProductMaterial: "Cotton|Granite|Steel|Wooden",
  ProductName: "<ProductMaterial> <Product>",
  CompanySuffix: "Inc|LLC|Group",
  CompanyName: "<LastName> <CompanySuffix>",
  Price: "%##.00",
  BankAccount: "########",
  BankAccountName: "Checking Account|Savings Account",
  BankAccountIban: "DE89370400440532013000|GB82WEST12345698765432",
  BankAccountBic: "TESTDEF%|TESTGB2%",
  CreditCardMask: "####",
  TransactionType: "deposit|invoice|payment|withdrawal",
  CurrencyCode: "EUR|GBP|JPY|USD",
  CurrencyName: "Euro|Pound Sterling|Yen|US Dollar",
  CurrencySymbol: "€|£|¥|$",
  Bitcoin: "1%%%%%%%%%%%%%%%%%%%%%%%%%%%",
  DatabaseType: "int|text|timestamp|varchar",
  DatabaseCollation: "utf8_bin|utf8_general_ci",
  DatabaseEngine: "InnoDB|MEMORY|MyISAM",
  Month: "January|February|March|April|May|June|July|August|September|October|November|December",
  Weekday: "Monday|Tuesday|Wednesday|Thursday|Friday|Saturday|Sunday",
  "FileExt CommonFileExt": "gif|html|pdf|png|wav",
  "FileName CommonFileName": "<Word>_<Word>.<FileExt>",
  "FileType CommonFileType": "application|audio|image|text|video",
  MimeType: "application/json|application/pdf|image/png|text/html",
  DirectoryPath: "/<Word>/<Word>",
  FilePath: "<DirectoryPath>/<FileName>",
  ImageUrl: "https://example.com/images/%###.png",
  ImageDataUri: "data:image/svg+xml,<Word>",
};

const DAY = 86_400_000;
const DAYS_AWAY: Readonly<Record<string, number>> = { DatePast: -365, DateFuture: 365, DateRecent: -1 };
const LETTERS: Readonly<Record<string, string>> = {
  "#": "0123456789",
  "%": "123456789",
  "^": "0123456789abcdef",
  "?": "abcdefghijklmnopqrstuvwxyz",
};

function patternOf(kind: string): string | undefined {
  const wanted = kind.endsWith("Image") ? "ImageUrl" : kind;
  return Object.entries(PATTERNS).find(([kinds]) => kinds.split(" ").includes(wanted))?.[1];
}

function generate(kind: string, random: Random): string {
  const pick = (choices: ArrayLike<string>): string => choices[Math.floor(random() * choices.length)] as string;
  return pick((patternOf(kind) as string).split("|")).replace(/<(\w+)>|[#%^?]/g, (mark, inner?: string) => {
    if (inner === undefined) return pick(LETTERS[mark] as string);
    return inner === "hash" ? "#" : generate(inner, random);
  });
}

/** A new value of one of Postman's dynamic variables, such as `$randomEmail`. Nothing for a name that is none. */
export function dynamicValue(name: string, random: Random): string | undefined {
  if (name === "$guid") return generate("UUID", random);
  if (name === "$timestamp") return String(Math.round(Date.now() / 1000));
  if (name === "$isoTimestamp") return new Date().toISOString();
  const kind = /^\$random([A-Z]\w*)$/.exec(name)?.[1];
  if (kind === undefined) return undefined;
  if (Object.hasOwn(DAYS_AWAY, kind))
    return new Date(Date.now() + random() * (DAYS_AWAY[kind] as number) * DAY).toString();
  return patternOf(kind) === undefined ? undefined : generate(kind, random);
}

/** Whether Postman fills this name by itself. */
export function isDynamicName(name: string): boolean {
  return dynamicValue(name, () => 0) !== undefined;
}

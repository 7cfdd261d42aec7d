import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { shardseq, succeed, tool } from '../support/commands.ts';
import { newFolder, put, readJsonFile } from '../support/files.ts';
import { annotate, buildDb, indexed, spaced, textOf, vcfFile } from '../support/vcf.ts';

//                                             1234567890123456789012345678901234567890
const reference = put(newFolder(), 'ref.fa', '>1\nGATTACAGCAAAATGCACACAGTCGGATCCTTAGCATGCA\n>MT\nGATCACAGGT\n');
const FIELDS = ['INFO AF A Float', 'INFO AD R Integer', 'INFO SIG . String', 'INFO N 1 Integer', 'INFO COMMON 0 Flag'];
const KNOWN = [
  '1 2 rs1 A C,G . . AF=0.1,0.2;AD=7,1,2;SIG=benign,_once;N=5;COMMON',
  '1 2 . A T . LowCov AF=0.3;SIG=pathogenic;N=6',
  '1 5 . ACA ATA . . AF=0.4',
  '1 11 . AA A . . AF=0.5',
  '1 15 . G GCA . . AF=0.6',
  'MT 3 . T C . . AF=0.7',
];
const known = vcfFile(FIELDS, KNOWN);

describe.each([
  ['a built database', () => buildDb(known)],
  ['a left-aligned database', () => buildDb(known, '--reference', reference)],
  ['an indexed VCF', () => indexed(known)],
])('against %s', (_, make) => {
  it('each allele is matched however it is written, and no record is changed', async () => {
    const cases = [
      ['chr1 2 x a g 9.50 q1 .', 'AF=0.2;AD=7,2;SIG=benign,_once;N=5;COMMON;DB_ID=rs1'],
      [
        'chr1 2 . A T,<DEL>,C,AT . . OWN=1.50',
        'AF=0.3,.,0.1,.;SIG=pathogenic,.,benign%2C_once,.;N=6,.,5,.;DB_FILTER=LowCov,.,.,.;AD=7,.,.,1,.;COMMON;DB_ID=.,.,rs1,.',
      ],
      ['chr1 6 . C T . . .', 'AF=0.4'],
      ['chr1 6 . C G . . .'],
      ['chr1 9 . CAAAAT CAAAT . . .', 'AF=0.5'],
      ['chr1 9 . CAA C . . .'],
      ['chr1 13 . AT T . . .', 'AF=0.5'],
      ['chr1 20 . C CAC . . .', 'AF=0.6'],
      ['chr1 21 . A . . . .'],
      ['chr1 22 . G G]chr1:5] . . .'],
      ['chrM 3 . T C . . .', 'AF=0.7'],
      ['chrUn 3 . T C . . .'],
    ];
    const out = await annotate(
      vcfFile(
        ['INFO OWN 1 Float'],
        cases.map(([line]) => line),
      ),
      '--db',
      await make(),
      '--reference',
      reference,
    );
    expect(spaced(out)).toEqual(cases.map(([line, added]) => (added ? `${line};${added}`.replace(' .;', ' ') : line)));
    expect(textOf(out)).toMatch(/##INFO=<ID=N,Number=A,Type=Integer.*\n##INFO=<ID=COMMON,Number=0,Type=Flag/);
    expect(tool('tabix', '-l', out)).toBe('chr1\nchrM\nchrUn\n');
  });
});

describe('flips', async () => {
  const db = await buildDb(
    vcfFile(
      ['INFO K 1 Integer'],
      [
        '1 2 . A G . . K=1',
        '1 3 . T A . . K=2',
        '1 7 . AG CT . . K=3',
        '1 9 . CA C . . K=4',
        '1 23 . T C . . K=5',
        '1 23 . A G . . K=6',
        '1 24 . CG GC . . K=7',
      ],
    ),
  );
  const header = [
    'INFO AC A Integer',
    'INFO AN 1 Integer',
    'INFO AF A Float',
    'INFO SCORE A Float',
    'FORMAT GT 1 String',
    'FORMAT AD R Integer',
    'FORMAT PL G Integer',
    'FORMAT GQ 1 Integer',
  ];
  const rest = '. . AC=1;AN=5;AF=0.2;SCORE=3 GT:AD:PL:GQ 0|1:8,3:50,0,90:7 0/0:9,0:0,30,99:8 0:4,0:0,40 ./.';
  const swapped = '. . AC=4;AN=5;AF=0.8;FLIP=HOW;K=1 GT:AD:PL:GQ 1|0:3,8:90,0,50:7 1/1:0,9:99,30,0:8 1:0,4:40,0 ./.';
  const marked = (alleles: string, added: string) => `${alleles} ${rest.replace('SCORE=3', `SCORE=3${added}`)}`;
  const given = ['1 2 . T C', '1 2 . G A', '1 2 . C T', '1 3 . A T', '1 7 . CT AG', '1 9 . C CA', '1 23 . T C'];
  const flipped = async (...options: string[]) =>
    spaced(
      await annotate(
        vcfFile(
          header,
          given.map((alleles) => marked(alleles, '')),
          ['a', 'b', 'c', 'd'],
        ),
        '--db',
        db,
        ...options,
      ),
    );

  it('are made only when the key as given misses, recode a swap, and are never guessed', async () => {
    expect(await flipped('--flip-strand', '--flip-allele')).toEqual([
      marked('1 2 . A G', ';FLIP=strand;K=1'),
      `1 2 . A G ${swapped.replace('HOW', 'allele')}`,
      `1 2 . A G ${swapped.replace('HOW', 'both')}`,
      marked('1 3 . A T', ';FLIP=ambiguous'),
      marked('1 7 . CT AG', ';FLIP=ambiguous'),
      marked('1 9 . C CA', ';FLIP=ambiguous'),
      marked('1 23 . T C', ';K=5'),
    ]);
  });

  it.each([
    [[], []],
    [['--flip-strand'], ['strand', 'ambiguous', 'ambiguous']],
    [['--flip-allele'], ['allele', 'ambiguous', 'ambiguous', 'ambiguous']],
  ])('with %j are %j', async (options, marks) => {
    expect((await flipped(...options)).flatMap((line) => /FLIP=(\w+)/.exec(line)?.[1] ?? [])).toEqual(marks);
  });

  it('do not take an ordinary insertion for the other strand of its neighbour', async () => {
    const neighbour = await buildDb(vcfFile(['INFO K 1 Integer'], ['1 9 . C CA . . K=1']));
    expect(spaced(await annotate(vcfFile([], ['1 10 . A AT . . .']), '--db', neighbour, '--flip-strand'))).toEqual([
      '1 10 . A AT . . FLIP=ambiguous',
    ]);
  });

  it('reverse an allele of several bases as well as complement it', async () => {
    expect(spaced(await annotate(vcfFile([], ['1 9 . TG G . . .']), '--db', db, '--flip-strand'))).toEqual([
      '1 9 . CA C . . FLIP=strand;K=4',
    ]);
  });
});

it("never mixes a database's field with the input's own of that name", async () => {
  const out = await annotate(
    vcfFile(['INFO AF A Float'], ['1 6 . C T . . AF=1', '1 6 . C T . . .']),
    '--db',
    await buildDb(known),
  );
  expect(spaced(out)).toEqual(['1 6 . C T . . AF=1;known_AF=0.4', '1 6 . C T . . known_AF=0.4']);
});

it("reads dbSNP's accessions, and gives each allele its own frequencies", async () => {
  const dbSnp = vcfFile(
    ['INFO CAF . String', 'INFO FREQ . String'],
    ['NC_000023.11 5 . A C,G . . CAF=0.6,0.39,0.01;FREQ=A:0.7,0.3,.|B:0.5,0.4,0.1'],
  );
  expect(spaced(await annotate(vcfFile([], ['chrX 5 . A G . . .']), '--db', await buildDb(dbSnp)))).toEqual([
    'chrX 5 . A G . . CAF=0.6,0.01;FREQ=A:0.7,.|B:0.5,0.1',
  ]);
});

it("does not match hg19's mitochondrion against the usual one", async () => {
  const input = vcfFile(['##contig=<ID=chrM,length=16571>'], ['chr1 6 . C T . . .', 'chrM 3 . T C . . .']);
  expect(spaced(await annotate(input, '--db', indexed(known)))).toEqual([
    'chr1 6 . C T . . AF=0.4',
    'chrM 3 . T C . . .',
  ]);
});

it('keeps no value of an earlier source that a later one has withdrawn', async () => {
  const db = await buildDb(known);
  await succeed(['db', 'build', vcfFile(FIELDS, ['1 2 . A T . PASS SIG=benign']), '--out', db, '--add']);
  expect(spaced(await annotate(vcfFile([], ['1 2 . A T . . .']), '--db', db))).toEqual(['1 2 . A T . . SIG=benign']);
});

it("filters by a record's own consequences too, and says how many it could not judge", async () => {
  const format = 'INFO CSQ . String Format: Allele|Consequence';
  const input = vcfFile(
    [format],
    ['1 2 . A C . . CSQ=C|stop_gained', '1 3 . T C . . CSQ=C|intron_variant', '1 4 . T C . . .'],
  );
  const out = `${newFolder()}/out.vcf.gz`;
  const { stderr } = await succeed(['annotate', input, '--db', indexed(known), '--min-impact', 'HIGH', '--out', out]);
  expect([spaced(out).length, stderr]).toEqual([
    1,
    expect.stringContaining('left out 1 records whose effect is not known'),
  ]);
});

it('takes the chosen fields under their new names, and keeps two sources of one name apart', async () => {
  const other = vcfFile(['INFO AF A Float in another population'], ['1 6 . C T . . AF=0.9'], [], 'other.vcf');
  const input = vcfFile([], ['1 2 . A C . . .', '1 6 . C T . . .']);
  const out = await annotate(input, '--db', await buildDb(known, other, '--fields', 'freq:=AF,rs:=ID'));
  expect(spaced(out)).toEqual(['1 2 . A C . . freq=0.1;rs=rs1', '1 6 . C T . . other_freq=0.9;freq=0.4']);
});

it('exports the missing alleles, which are found once they have been through VEP and are added', async () => {
  const format = 'INFO CSQ . String From VEP. Format: Allele|Consequence|IMPACT|SYMBOL|ALLELE_NUM|LoF';
  const db = await buildDb(
    vcfFile(
      [format],
      ['1 2 . A C . . CSQ=C|missense_variant|MODERATE|MARCH1|1|', '1 23 . T C . . CSQ=C|stop_gained|HIGH|G3|1|LC'],
    ),
  );
  const input = vcfFile([], ['1 2 =1+1 A AT,C,* . . .', '1 9 . CA C . . .', '1 23 . T C . . .']);
  const [missing, summary, table] = ['missing.vcf.gz', 'summary.json', 'table.tsv'].map(
    (name) => `${newFolder()}/${name}`,
  );
  await annotate(input, '--db', db, '--export-missing-keys', missing, '--summary', summary);
  expect(tool('bcftools', 'view', '-H', missing)).toBe('1\t2\t.\tA\tAT\t.\t.\t.\n1\t9\t.\tCA\tC\t.\t.\t.\n');
  expect(readJsonFile(summary)).toMatchObject({
    records: 3,
    found: 2,
    missing: 2,
    symbolic: 1,
    flipped: 0,
    byConsequence: { missense: 1, stop_gained: 1 },
  });

  const fromVep = vcfFile(
    [format],
    ['1 2 . A AT . . CSQ=T|intron_variant|MODIFIER|G1|1|', '1 9 . CA C . . CSQ=-|frameshift_variant|HIGH|G2|1|HC'],
  );
  await succeed(['db', 'build', fromVep, '--out', db, '--add']);
  const { segments } = readJsonFile(db, 'shardseq-db.json');
  expect([segments.length, segments[1].source.sha256]).toEqual([2, tool('sha256sum', fromVep).slice(0, 64)]);
  const all = await annotate(input, '--db', db, '--export-missing-keys', missing, '--table', table);
  expect(spaced(missing)).toEqual([]);
  // Each entry names its allele as VEP would have in this record.
  expect(spaced(all)[0]).toContain('CSQ=AT|intron_variant|MODIFIER|G1|1|,C|missense_variant');
  expect(spaced(all)[0]).toContain('MARCH1|2|');
  expect(fs.readFileSync(table, 'utf8').split('\n')[2].split('\t').slice(0, 12)).toEqual([
    '1',
    '2',
    "'=1+1",
    'A',
    'C',
    '.',
    '.',
    'yes',
    '',
    'missense',
    'MODERATE',
    "'MARCH1",
  ]);

  const positions = async (...options: string[]) =>
    spaced(await annotate(input, '--db', db, ...options)).map((line) => line.split(' ')[1]);
  expect([await positions('--min-impact', 'HIGH'), await positions('--lof')]).toEqual([['9', '23'], ['9']]);
});

describe('is refused, with no output,', async () => {
  const db = await buildDb(
    vcfFile(
      ['##reference=GRCh38', ...FIELDS],
      [...KNOWN, ...Array.from({ length: 20 }, (_, n) => `2 ${n + 1} . A C . . N=1`)],
    ),
  );
  const one = ['1 2 . A C . . .'];

  it.each([
    [
      'another named assembly',
      vcfFile(['##reference=file:///x/hg19.fa'], one),
      [],
      /different assemblies: GRCh37 and GRCh38/,
    ],
    ["another assembly's lengths", vcfFile(['##contig=<ID=chr1,length=249250621>'], one), [], /different assemblies/],
    [
      "another assembly's bases",
      vcfFile(
        [],
        Array.from({ length: 20 }, (_, n) => `2 ${n + 1} . G T . . .`),
      ),
      [],
      /20 of the 20 records .* have another REF/,
    ],
    [
      'a reference of another assembly',
      vcfFile(['##contig=<ID=1,length=99>'], one),
      ['--reference', reference],
      /1 has 99 bases in one and 40/,
    ],
    ['no contig in common', vcfFile([], ['NC_1 2 . A C . . .']), [], /have no contig in common/],
    ['a short line', vcfFile([], [...one, '1 3 . A']), [], /in\.vcf, line 4: expected eight columns/],
    ['no header', put(newFolder(), 'x.vcf', '1\t2\n'), [], /has no VCF header/],
    [
      'spaces between the columns',
      put(newFolder(), 'x.vcf', '##fileformat=VCFv4.2\n#CHROM POS ID\n'),
      [],
      /line 2: these are not VCF's columns/,
    ],
    ['a filter with nothing to go by', vcfFile([], one), ['--lof'], /--lof needs/],
    ['a VCF with no index as a database', vcfFile([], one), ['--db', known], /not a bgzipped VCF with a \.tbi/],
  ])('for %s', async (_, input, options, message) => {
    const folder = newFolder();
    const { status, stderr } = await shardseq([
      'annotate',
      input,
      '--db',
      db,
      '--out',
      `${folder}/out.vcf.gz`,
      ...options,
    ]);
    expect([status, stderr, fs.readdirSync(folder)]).toEqual([2, expect.stringMatching(message), []]);
  });

  it.each([
    [['--out', db], /is a database already/],
    [[vcfFile(['INFO SIG . String reworded'], one), '--out', db, '--add'], /defines SIG otherwise/],
    [['--out', `${newFolder()}/x`, '--fields', 'AFF'], /no source has a field AFF/],
    [[vcfFile(['##reference=GRCh37'], one), '--out', db, '--add'], /different assemblies/],
  ])('for db build %j', async (options, message) => {
    expect(await shardseq(['db', 'build', known, ...options])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
    expect(readJsonFile(db, 'shardseq-db.json').segments).toHaveLength(1);
  });
});

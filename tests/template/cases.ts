type Params = Record<string, unknown>;

/** A template, its parameters, and the SQL. Tinybird's own engine gives the same, which the peer tests check. */
export const RENDERED: [string, Params, string][] = [
  ["{{String(x)}}", { x: 'it\'s 100% "a\\b" `c`\n' }, "'it\\'s 100\\% \\\"a\\\\b\\\" \\`c\\`\\n'"],
  ["{{x}} {{String(y, 'd')}} {{String(z, default='e', description='Z', required=True,)}}", { x: "a" }, "'a' 'd' 'e'"],
  ["{{String(x, 'd')}}", { x: "" }, "''"],
  [
    "{{Int8(a)}} {{UInt256(b)}} {{Int(c)}} {{Integer(d, -4)}}",
    { a: "-128", b: "1" + "0".repeat(70), c: "+7" },
    `toInt8('-128') toUInt256('1${"0".repeat(70)}') 7 -4`,
  ],
  [
    "{{Float32(a)}} {{Float64(b)}} {{Float64(c)}} {{Float64(d, 2)}}",
    { a: "1e-7", b: " .5", c: "1e16" },
    "toFloat32('1e-07') toFloat64('0.5') toFloat64('1e+16') toFloat64('2.0')",
  ],
  ["{{Int32(page, 0) * Int32(size, 100) + 1}} {{-Int32(size) - 0.5}}", { page: "2", size: "10" }, "21 -10.5"],
  [
    "{{Date(a)}} {{DateTime(b)}} {{DateTime64(c)}}",
    { a: "2024-01-02", b: "2024-01-02T03:04:05Z", c: "2024-01-02 03:04:05.678" },
    "'2024-01-02' '2024-01-02T03:04:05Z' '2024-01-02 03:04:05.678'",
  ],
  [
    "{{Boolean(a)}}{{Boolean(b)}}{{Boolean(c)}}{{Boolean(d)}}{{Boolean(e, True)}}{{Boolean(f, false)}}{{Boolean(g, true)}}",
    { a: "FALSE", b: "no", c: "" },
    "0100100",
  ],
  [
    "{{Array(a)}} {{Array(b, 'Int32')}} {{Array(c, 'Float32', '1,2.5')}} {{Array(d, default=['x'])}}",
    { a: "x, it's", b: "1,-2" },
    "['x',' it\\'s'] [1,-2] [1.0,2.5] ['x']",
  ],
  [
    "{{Array(a, 'UInt8')}} {{Array(b, String)}} {{Array(c, 'Boolean')}} {{Array(d, 'Date')}}",
    { a: [1, 2], b: ["a,b"], c: "true,0", d: "2024-01-01" },
    "[1,2] ['a,b'] [1,0] ['2024-01-01']",
  ],
  ["{{Array(ids)}} {% for i in ids %}<{{i}}>{% end %} {{len(ids)}}", { ids: "ab,c" }, "['ab','c'] <'ab'><'c'> 2"],
  ["{{column(a)}} {{column(b, 'd')}} {{column('p.' + String(k))}}", { a: "x`y", k: "q" }, "`x\\`y` `d` `p`.`q`"],
  ["{{columns(a)}} {{columns(b, 'x,y', fn='sum')}}", { a: "a, b" }, "`a`,`b` sum(`x`) as x,sum(`y`) as y"],
  ["{{symbol(a)}} {{symbol(a, '\"')}} {{table('db.t')}}", { a: 'a"b' }, '`ab` "ab" db.t'],
  [
    "{{sql_and(a__in=Array(a, 'Int32', defined=False), b__not_in=Array(b, defined=False), c=String(c, defined=False), d__gte=Int8(d, 1))}}",
    { a: "1,2", c: "x" },
    "a in [1,2] and c = 'x' and d >= toInt8('1')",
  ],
  [
    "{{split_to_array(a)}} {{split_to_array(String(b, 'x, y|z'), separator='|')}} {{split_to_array(c)}}",
    { a: "1, 2" },
    "['1', '2'] ['x, y', 'z'] ['']",
  ],
  [
    "{% for last, x in enumerate_with_last(split_to_array(a, 'p,q')) %}{{symbol(x)}}{% if not last %},{% end %}{% end %}",
    {},
    "`p`,`q`",
  ],
  ["{{sql_unescape(String(a), '%')}}", { a: "%it's%" }, "'%it\\'s%'"],
  ["{{day_diff(a, b)}} {{date_diff_in_days(b, a)}}", { a: "2024-02-28", b: "2024-3-1" }, "2 2"],
  [
    "{{date_diff_in_hours(a, b)}} {{date_diff_in_minutes(a, b)}} {{date_diff_in_seconds(a, c, backup_date_format='%Y-%m-%d')}}",
    { a: "2024-01-01 00:00:00", b: "2024-01-01 01:59:59", c: "2024-01-02" },
    "1 119 86400",
  ],
  [
    "{{date_diff_in_seconds(a, b, date_format='%Y-%m-%dT%H:%M:%S.%fz')}}",
    { a: "2022-12-19T18:42:23.9Z", b: "2022-12-19T18:42:25.1Z" },
    "1",
  ],
  [
    "{{date_diff_in_minutes(a, b, date_format='%d %b %y %I:%M %p %z')}}",
    { a: "1 Jan 24 12:00 AM +01:00", b: "1 jan 24 1:00 pm Z" },
    "840",
  ],
  ["{% if date_diff_in_days(a, a, none_if_error=True) is None %}bad{% end %}", { a: "2023-02-29" }, "bad"],
  [
    "{% for f in JSON(filters, '[]') %}{% if f.get('op', '') == 'eq' %}{{column(f['col'])}} = {{f.get('v', 0)}} {% end %}{% end %}",
    { filters: '[{"op":"eq","col":"a","v":9007199254740993},{"op":"eq","col":"b","v":1.0},{}]' },
    "`a` = 9007199254740993 `b` = 1.0 ",
  ],
  [
    "{% for k, v in JSON(j).items() %}{{k}}={{v}};{% end %}",
    { j: '{"2":[1,"a"],"1":true,"__proto__":{"constructor":"x"}}' },
    "'2'=[1, 'a'];'1'=True;'__proto__'={'constructor': 'x'};",
  ],
  ["{% if a == 'x' %}1{% elif defined(b) and Int8(b) > 1 %}2{% else %}3{% end %}", { b: "2" }, "2"],
  [
    "{% if 1 < Int8(a) <= 3 and not b and c not in ('x', 'y') and 'b' in 'abc' and 1 == 1.0 and '1' != 1 %}yes{% end if %}",
    { a: "3" },
    "yes",
  ],
  [
    "{% set a, b = 7 // -2, 7 % -2 %}{% set a += 2 ** 3 %}{% set c = d = 7 / 2 %}{{a}} {{b}} {{c}} {{d}}",
    {},
    "4 -1 3.5 3.5",
  ],
  ["{% set v = x or 'none' %}{{v}} {{'a' if x else 'b'}} {{'ab' * 2 + 'c' \"d\"}}", {}, "'none' 'b' 'ababcd'"],
  [
    "{{x[0]}} {{x[1:3]}} {{x[::-1]}} {{x[-2:]}} {{[1, 2, 3][1:]}} {{(1,)}} {{ {'a': 1}['a'] }}",
    { x: "a😀cd" },
    "'a' '😀c' 'dc😀a' 'cd' [2, 3] (1,) 1",
  ],
  [
    "{% set v = [x.strip().upper(), x.lower().title(), x.lstrip(' a'), x.find('B'), x.count(' '), x.split(), x.rsplit(' ', 1), x.startswith((' ', 'z')), '7'.zfill(3), '12'.isdigit(), 'a=b=c'.partition('=')] %}{{v}}",
    { x: " aB c" },
    "['AB C', ' Ab C', 'B c', 2, 2, ['aB', 'c'], [' aB', 'c'], True, '007', True, ('a', '=', 'b=c')]",
  ],
  ["{{'-'.join(x.split(','))}} {{x.replace(',', '', 1)}}", { x: "a,b,c" }, "'a-b-c' 'ab,c'"],
  [
    "{% set v = [3] %}{% set v.append(1) %}{% set v.extend([2, 2]) %}{% set v.remove(2) %}{% set v.sort() %}{% set v[0] = v.pop() %}{{v}}",
    {},
    "[3, 2]",
  ],
  [
    "{% set d = {'a': 1} %}{% set d['b'] = 2 %}{% set d.update({'c': 3}) %}{% set v = (list(d.keys()), sum(d.values()), d.pop('z', 0), 'a' in d) %}{{v}}",
    {},
    "(['a', 'b', 'c'], 6, 0, True)",
  ],
  [
    "{% set v = [n * 2 for n in range(5, 0, -2) if n != 3] + sorted([2, 1]) + [round(2.5), abs(-1), int('4'), max(1, 5), min([7, 8])] %}{{v}}",
    {},
    "[10, 2, 1, 2, 2, 1, 4, 5, 7]",
  ],
  [
    "{% set v = (any(c == 'b' for c in x), isinstance(x, (list, str)), list(zip(x, range(9))), str(1.0), '%s-%03d' % (x, 7)) %}{{v}} {{f'{x}_{1 + 1}'}}",
    { x: "ab" },
    "(True, True, [('a', 0), ('b', 1)], '1.0', 'ab-007') 'ab_2'",
  ],
  [
    "{% for i, c in enumerate('abcd') %}{% if i == 0 %}{% continue %}{% elif i == 3 %}{% break %}{% end %}{{c}} {% else %}never{% end %}",
    {},
    "'b' 'c' ",
  ],
  ["{% set n = 0 %}{% while n < 3 %}{% set n += 1 %}{{n}}{% else %}.{% end %}", {}, "123."],
  ["{% try %}{{Int8(x)}}{% except %}bad{% finally %}!{% end %}", { x: "999" }, "bad!"],
  ["a{# {{b}} #}{% comment c %}{{! d }} {%! e %} {a: 1} {{{Int(n)}}}", { n: "1" }, "a{{ d }} {% e %} {a: 1} {1}"],
  ["{% whitespace oneline %}a \n b", {}, "a b"],
  [
    "{{max_threads(2)}}{{cache_ttl('5m')}}{{backend_hint('x')}}{{activate('analyzer')}}1",
    {},
    "-- max_threads 2\n-- cache_ttl 5m\n-- backend_hint x\n-- activate analyzer\n1",
  ],
  ["{{tb_secret('absent', 'fallback')}}", {}, "'fallback'"],
  [
    "INTERVAL '{{Int(n)}} day' -- {{String(x)}}\n/* {{String(x)}} */",
    { n: "3", x: "a\nb" },
    "INTERVAL '3 day' -- 'a\\nb'\n/* 'a\\nb' */",
  ],
  ["{{String(constructor, 'c')}} {% if defined(toString) or defined(hasOwnProperty) %}leak{% end %}", {}, "'c' "],
];

/** A template, its parameters, and the reason, in the very words of Tinybird's engine. */
export const REFUSED: [string, Params, string][] = [
  ["{{Int8(x)}}", { x: "128" }, "Error validating '128' to type Int8"],
  ["{{UInt8(x)}}", { x: "-0" }, "Error validating '-0' to type UInt8"],
  ["{{Int(x)}}", { x: "1.5" }, "Error validating '1.5' to type Int32"],
  ["{{Float32(x)}}", { x: "1_0" }, "Error validating '1_0' to type Float32"],
  ["{{Date(x)}}", { x: "2024-01-01 00:00:00" }, "Error validating '2024-01-01 00:00:00' to type Date"],
  ["{{DateTime(x)}}", { x: "2024-01-01" }, "Error validating '2024-01-01' to type DateTime"],
  ["{{Array(x, 'Int32')}}", { x: "1,,2" }, "Error validating [1,,2][1] (empty string) to type Int32"],
  ["{{x}}", {}, 'expression "x" evaluated to null'],
  [
    "{{String(a, required=False)}} {{Int8(b, 1)}} {% if defined(c) %}{{Date(c)}}{{d}}{% end %}",
    {},
    "Required parameter is not defined. Check the parameters a and c. Please provide a value or set a default value in the pipe code.",
  ],
  ["{{column(x)}}", {}, "Missing column() default value, use `column(column_name, 'default_column_name')`"],
  ["{{sql_and(a__like=1)}}", {}, "operand like not supported"],
  [
    "{{JSON(j)['a']}}",
    { j: "{}" },
    "Missing key 'a' while rendering the template. Ensure every object accessed in the template has this key.",
  ],
  [
    "{{day_diff(a, a)}}",
    { a: "x" },
    "invalid date format in function `day_diff`, it must be ISO format date YYYY-MM-DD, e.g. 2018-09-26. For other fotmats, try `date_diff_in_days`",
  ],
  [
    "{{tb_secret('absent')}}",
    {},
    "Cannot access secret 'absent'. Check the secret exists in the Workspace and the token has the required scope.",
  ],
  ["{{error('no ' + x)}}", { x: "way" }, "no way"],
];

/** A template, and its SQL with stand-ins. */
export const WITH_STAND_INS: [string, string][] = [
  [
    "{{String(a)}} {{b}} {{Int32(c)}} {{Boolean(d)}} {{Float32(e)}} {{Date(f)}} {{DateTime(g)}} {{DateTime64(h)}}",
    "'__no_value__' '__no_value__' toInt32('0') 0 toFloat32('0.0') '2019-01-01' '2019-01-01 00:00:00' '2019-01-01 00:00:00.000'",
  ],
  [
    "{{Array(a)}} {{Array(b, 'Int8')}} {{Array(c, 'Date')}} {{String(d, '')}} {{Int8(e, 5)}}",
    "[''] [0,0] ['2019-01-01','2019-01-01'] '__no_value__' toInt8('5')",
  ],
  [
    "{% if not defined(a) %}{{error('no')}}{% end %}{% if a %}{{symbol(a)}}{% end %} {{day_diff(a, b)}}",
    "-- {x} \n`placeholder` 0",
  ],
  [
    "{% for x in a.split(',') %}{{x}},{% end %}{% for y in a %}{{Int(y)}}{% end %}",
    "'__no_value__','__no_value__',000",
  ],
];

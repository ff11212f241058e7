package units

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

var (
	spellings = strings.NewReplacer("per mille", "permille", "per mil", "permille", "per cent", "percent",
		"^", "", "μ", "u", "−", "-", "×", "*", "·", " ", "⋅", " ", ".", " ")
	tokens  = regexp.MustCompile(`[*/(]|\)(-?\d)?|[^\s*/()]+`)
	powered = regexp.MustCompile(`^([\pL°)]+)(-?\d)$`)
	// A moment is written as one word, but a power belongs to its length alone: kNm2 is kN m².
	moment = regexp.MustCompile(`^(?i)([km]?n)(mm?)$`)
	milli  = regexp.MustCompile(`^m[NP]`)
)

// A parser reads products and quotients of symbols, such as "kN m/m" or "N/mm²", from left to right.
type parser struct {
	tokens    []string
	ambiguity string // why the text has two readings, and the remedy
	failed    bool
}

func parse(text string) (u unit, ambiguity string, ok bool) {
	const longest = 100 // bounds the depth of brackets
	text = norm.NFKC.String(strings.ReplaceAll(text, "º", "°"))
	if len(text) > longest {
		return unit{}, "", false
	}
	p := parser{tokens: tokens.FindAllString(spellings.Replace(text), -1)}
	u = p.product()
	return u, p.ambiguity, !p.failed && len(p.tokens) == 0
}

func (p *parser) next() (token string) {
	if len(p.tokens) > 0 {
		token, p.tokens = p.tokens[0], p.tokens[1:]
	}
	return token
}

func (p *parser) product() unit {
	result, power := p.factor(), 1
	for len(p.tokens) > 0 && p.tokens[0][0] != ')' {
		switch {
		case p.tokens[0] == "/":
			p.next()
			power = -1
		case p.tokens[0] == "*":
			p.next()
			power = 1
		case power < 0:
			p.ambiguity = "it is not clear what the / divides by; add brackets, as in kN/(m m)"
		}
		result = result.times(p.factor(), power)
	}
	return result
}

func (p *parser) factor() unit {
	symbol, power := cutPower(p.next())
	if symbol == "(" {
		inner := p.product()
		symbol, power = cutPower(p.next())
		p.failed = p.failed || symbol != ")"
		return one.times(inner, power)
	}
	if parts := moment.FindStringSubmatch(symbol); parts != nil && symbol != "nm" {
		return p.lookup(parts[1]).times(symbols[strings.ToLower(parts[2])], power)
	}
	if symbol == "ms" && power < 0 {
		p.ambiguity = "ms may be metres and seconds, or milliseconds; write m/s or 1/ms"
	}
	return one.times(p.lookup(symbol), power)
}

func cutPower(token string) (symbol string, power int) {
	match := powered.FindStringSubmatch(token)
	if match == nil {
		return token, 1
	}
	power, _ = strconv.Atoi(match[2]) // the pattern admits only integers
	return match[1], power
}

// lookup forgives case, because tables say Mpa, KN and KPA, except where that could hide a factor of 1e9.
func (p *parser) lookup(symbol string) unit {
	u, known := symbols[strings.ToLower(symbol)]
	switch {
	case symbol == "S" || symbol == "H" || symbol == "M": // as likely a label as a unit
		known = false
	case milli.MatchString(symbol):
		p.ambiguity = "a small m means milli, but is often typed for mega; write M for mega, or convert the numbers to N or Pa"
	}
	p.failed = p.failed || !known
	return u
}

// times is u·v^power.
func (u unit) times(v unit, power int) unit {
	u.size *= math.Pow(v.size, float64(power))
	for d := range u.dimension {
		u.dimension[d] += power * v.dimension[d]
	}
	return u
}

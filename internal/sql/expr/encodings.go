package expr

import (
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"hash"
	"hash/crc32"
	"math"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

var encodingFunctions = map[string]function{
	"hex":   {least: 1, most: 1, result: text, eval: toHex},
	"unhex": {least: 1, most: 1, result: rawBytes, eval: fromHex},
	"bin":   {least: 1, most: 1, result: text, eval: func(f *frame) value.Value { return f.convertBase(10, 2) }},
	"oct":   {least: 1, most: 1, result: text, eval: func(f *frame) value.Value { return f.convertBase(10, 8) }},
	"conv":  {least: 3, most: 3, result: text, eval: func(f *frame) value.Value { return f.convertBase(f.count(1), f.count(2)) }},
	"md5":   {least: 1, most: 1, result: text, eval: func(f *frame) value.Value { return f.checksum(md5.New()) }},
	"sha1":  {least: 1, most: 1, result: text, eval: func(f *frame) value.Value { return f.checksum(sha1.New()) }},
	"sha2":  {least: 2, most: 2, result: text, eval: sha2},
	"crc32": {least: 1, most: 1, result: unsigned, eval: func(f *frame) value.Value {
		return value.Uint(uint64(crc32.ChecksumIEEE([]byte(f.args[0].Bytes()))))
	}},
	"to_base64":   {least: 1, most: 1, result: text, eval: toBase64},
	"from_base64": {least: 1, most: 1, result: rawBytes, eval: fromBase64},
	"inet_aton":   {least: 1, most: 1, result: unsigned, eval: addressToNumber},
	"inet_ntoa":   {least: 1, most: 1, result: text, eval: numberToAddress},
	"uuid_to_bin": {least: 1, most: 2, result: rawBytes, takesNull: true, eval: uuidToBinary},
	"bin_to_uuid": {least: 1, most: 2, result: text, takesNull: true, eval: binaryToUUID},
	"is_uuid": {least: 1, most: 1, result: signed, eval: func(f *frame) value.Value {
		return value.Bool(uuidForms.MatchString(f.args[0].String()))
	}},
}

func toHex(f *frame) value.Value {
	if isNumber(f.args[0]) {
		return f.str(fmt.Sprintf("%X", f.bits(0)))
	}
	return f.str(fmt.Sprintf("%X", f.args[0].Bytes()))
}

func fromHex(f *frame) value.Value {
	if bytes, ok := unhex(f.args[0].String()); ok {
		return value.Str(bytes, value.Binary)
	}
	return f.badArgument("unhex")
}

// badArgument returns NULL for text that a function cannot decode.
func (f *frame) badArgument(name string) value.Value {
	if !f.rules.DecodingWarns {
		return value.Null
	}
	return f.warn(1411, "Incorrect string value: %.128s for function %s", f.args[0].Literal(), name)
}

// convertBase is CONV. A negative base means that the number is signed.
func (f *frame) convertBase(from, to int) value.Value {
	source, target := max(from, -from), max(to, -to)
	digits, negative := strings.CutPrefix(strings.TrimSpace(f.args[0].String()), "-")
	if min(source, target) < 2 || max(source, target) > 36 || f.args[0].String() == "" {
		return value.Null
	}
	end := strings.IndexFunc(digits+" ", func(r rune) bool {
		_, err := strconv.ParseUint(string(r), source, 8)
		return err != nil
	})
	n, _ := strconv.ParseUint(digits[:end], source, 64) // saturates, and gives 0 for no digits
	if number, _ := f.args[0].Number(); f.args[0].IsUnsigned() || number.IsInteger() && f.args[0].IsText() {
		n = number.Counter()
	} else if end == 0 && f.rules.ConvWarns {
		f.lost(value.Unreadable, "DECIMAL", 0)
	}
	if negative {
		n = -n
	}
	if to < 0 {
		return f.str(strings.ToUpper(strconv.FormatInt(int64(n), target)))
	}
	return f.str(strings.ToUpper(strconv.FormatUint(n, target)))
}

func (f *frame) checksum(h hash.Hash) value.Value {
	h.Write([]byte(f.args[0].Bytes()))
	return f.str(hex.EncodeToString(h.Sum(nil)))
}

var sha2Sizes = map[int]func() hash.Hash{0: sha256.New, 224: sha256.New224, 256: sha256.New, 384: sha512.New384, 512: sha512.New}

func sha2(f *frame) value.Value {
	if newHash, ok := sha2Sizes[f.count(1)]; ok {
		return f.checksum(newHash())
	}
	return value.Null
}

func toBase64(f *frame) value.Value {
	const lineBytes = 57
	var lines []string
	for line := range slices.Chunk([]byte(f.args[0].Bytes()), lineBytes) {
		lines = append(lines, base64.StdEncoding.EncodeToString(line))
	}
	return f.str(strings.Join(lines, "\n"))
}

func fromBase64(f *frame) value.Value {
	bytes, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(f.args[0].String()), ""))
	if err != nil {
		return f.unsure("FROM_BASE64() of bad text")
	}
	return value.Str(string(bytes), value.Binary)
}

// addressToNumber also takes short forms, in which the last part is the last byte.
func addressToNumber(f *frame) value.Value {
	parts := strings.Split(f.args[0].String(), ".")
	var address uint64
	for i, part := range parts {
		n, err := strconv.ParseUint(part, 10, 8)
		if err != nil || i > 3 {
			return f.badArgument("inet_aton")
		}
		if i < len(parts)-1 {
			n <<= 24 - 8*i
		}
		address |= n
	}
	return value.Uint(address)
}

func numberToAddress(f *frame) value.Value {
	n := f.bits(0)
	if n > math.MaxUint32 {
		return f.badArgument("inet_ntoa")
	}
	return f.str(netip.AddrFrom4([4]byte(binary.BigEndian.AppendUint32(nil, uint32(n)))).String())
}

const dashedUUID = `[[:xdigit:]]{8}(-[[:xdigit:]]{4}){3}-[[:xdigit:]]{12}`

var uuidForms = regexp.MustCompile(`^([[:xdigit:]]{32}|` + dashedUUID + `|\{` + dashedUUID + `\})$`)

// swapsTime reports whether a UUID's bytes start with the high part of its time, so that they sort by it.
func (f *frame) swapsTime() bool { return len(f.args) > 1 && f.args[1].IsTrue() }

func uuidToBinary(f *frame) value.Value {
	switch {
	case f.args[0].IsNull():
		return value.Null
	case !uuidForms.MatchString(f.args[0].String()):
		return f.fail(sqlerr.New(1411, "Incorrect string value: %.128s for function uuid_to_bin", f.args[0].Literal()))
	}
	b, _ := unhex(strings.ReplaceAll(strings.Trim(f.args[0].String(), "{}"), "-", ""))
	if f.swapsTime() {
		b = b[6:8] + b[4:6] + b[:4] + b[8:]
	}
	return value.Str(b, value.Binary)
}

func binaryToUUID(f *frame) value.Value {
	b := f.args[0].Bytes()
	switch {
	case f.args[0].IsNull():
		return value.Null
	case len(b) != 16:
		return f.fail(sqlerr.New(1411, "Incorrect string value: %.128s for function bin_to_uuid", f.args[0].Literal()))
	case f.swapsTime():
		b = b[4:8] + b[2:4] + b[:2] + b[8:]
	}
	return f.str(fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:]))
}

// char is CHAR(), which makes a string from the numbers of its bytes.
func (c *Compiler) char(n *sqlparser.CharExpr) (Expr, error) {
	bytes, err := c.call(function{result: rawBytes, takesNull: true, eval: func(f *frame) value.Value {
		var s []byte
		for i, arg := range f.args {
			if !arg.IsNull() {
				word := string(binary.BigEndian.AppendUint32(nil, uint32(f.bits(i))))
				s = append(s, strings.TrimLeft(word[:3], "\x00")+word[3:]...)
			}
		}
		return value.Str(string(s), value.Binary)
	}}, n.Exprs...)
	if err != nil || n.Charset == "" {
		return bytes, err
	}
	decode, err := c.castText("char", &sqlparser.ConvertType{Charset: sqlparser.ColumnCharset{Name: n.Charset}})
	if err != nil {
		return nil, err
	}
	return c.apply(decode, bytes)
}

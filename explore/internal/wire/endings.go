package wire

import (
	"encoding/binary"
	"slices"

	"vitess.io/vitess/go/mysql"
)

// ending is what Vitess leaves out of the last packet of a statement's answer.
type ending struct {
	before int    // how many packets precede it
	status uint16 // the flags, after a reset
	info   string // the text "Rows matched"
	ofCall bool   // a procedure's result set is followed by the OK of the CALL itself
}

// patchResponse takes the answers to one command, and patches their endings.
func patchResponse(response []byte, endings []ending) []byte {
	var patched []byte
	sequence := response[headerSize-1]
	add := func(payload []byte) {
		patched = append(binary.LittleEndian.AppendUint32(patched, uint32(len(payload))|uint32(sequence)<<24), payload...)
		sequence++
	}
	for passed := 0; len(response) > 0; {
		end := headerSize + payloadSize(response)
		payload := response[headerSize:end]
		response = response[end:]
		switch {
		case len(endings) == 0 || len(payload) == mysql.MaxPacketSize: // the next packet continues a full one
			add(payload)
		case passed < endings[0].before:
			add(payload)
			passed++
		default:
			for _, own := range endings[0].patch(payload) {
				add(own)
			}
			endings, passed = endings[1:], 0
		}
	}
	return patched
}

// patch returns the payloads that take the place of the last.
func (e ending) patch(last []byte) [][]byte {
	const (
		statusInEOF     = 3 // from the start, in both of its forms
		statusInOK      = 4 // from the end
		moreResultsFlag = byte(mysql.ServerMoreResultsExists)
	)
	last = slices.Clone(last)
	switch {
	case e.ofCall && len(last) > statusInEOF+1 && last[0] == mysql.EOFPacket:
		ok := []byte{mysql.OKPacket, 0, 0, last[statusInEOF], last[statusInEOF+1], 0, 0}
		last[statusInEOF] |= moreResultsFlag
		return [][]byte{last, ok}
	case e.before == 0 && len(last) > statusInOK && last[0] == mysql.OKPacket:
		status := last[len(last)-statusInOK:]
		binary.LittleEndian.PutUint16(status, binary.LittleEndian.Uint16(status)|e.status)
		if e.info != "" {
			last = append(append(last, byte(len(e.info))), e.info...)
		}
	}
	return [][]byte{last}
}

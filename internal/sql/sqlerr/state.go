package sqlerr

import (
	"slices"

	"github.com/nextkey-go/nextkey/spec/dialect"
)

// states lists the errors under each SQLSTATE but the general HY000.
var states = map[string][]int{
	"01000": {1265},
	"02000": {1329},
	"0A000": {1312, 1314, 1336, 1415, 1845, 1846},
	"0K000": {1645},
	"20000": {1339},
	"21000": {1222, 1241, 1242},
	"21S01": {1136},
	"22001": {1406},
	"22003": {1264, 1416, 1690},
	"22004": {1138, 1263},
	"22007": {1292, 1367},
	"22008": {1441},
	"22012": {1365},
	"22018": {3156},
	"2201E": {3020},
	"22032": {3140, 3141, 3144, 3146},
	"23000": {1048, 1052, 1062, 1217, 1451, 1452, 1761, 4025},
	"24000": {1325, 1326},
	"25001": {1568},
	"25006": {1792},
	"2F005": {1321},
	"40001": {1213},
	"42000": {
		1049, 1055, 1056, 1061, 1063, 1064, 1065, 1066, 1067, 1068, 1071, 1072, 1074, 1075, 1090, 1091, 1110, 1115, 1140, 1170, 1171,
		1172, 1176, 1231, 1232, 1235, 1239, 1253, 1280, 1305, 1318, 1327, 1414, 1425, 1426, 1427, 1439, 1582, 3057, 3143,
	},
	"42S01": {1050},
	"42S02": {1051, 1109, 1146},
	"42S21": {1060},
	"42S22": {1054},
	"45000": {1644},
}

const wrongValue = 1366

// SQLState returns the five characters that a server sends with the error.
func (e *Error) SQLState(rules *dialect.ValueRules) string {
	if e.Signalled != "" {
		return e.Signalled
	}
	if e.Number == wrongValue && rules.WrongValueIsDataException {
		return "22007"
	}
	for state, numbers := range states {
		if slices.Contains(numbers, e.Number) {
			return state
		}
	}
	return "HY000"
}

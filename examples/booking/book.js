// Books a room between two hours, unless another booking overlaps them.
// usage: node book.js STARTS ENDS [--lock]
const { DataTypes, Op, Sequelize } = require('sequelize');

const db = new Sequelize(process.env.DATABASE_URL, {
  logging: false,
  define: { timestamps: false, underscored: true, freezeTableName: true },
});
const Room = db.define('room', { name: DataTypes.STRING });
const Booking = db.define('booking', {
  id: { type: DataTypes.UUID, defaultValue: DataTypes.UUIDV4, primaryKey: true },
  roomId: DataTypes.INTEGER,
  starts: DataTypes.INTEGER,
  ends: DataTypes.INTEGER,
});

const [starts, ends] = process.argv.slice(2, 4).map(Number);
const lock = process.argv.includes('--lock');

db.transaction(async (transaction) => {
  const room = await Room.findByPk(1, { transaction, lock });
  const overlapping = { roomId: room.id, starts: { [Op.lt]: ends }, ends: { [Op.gt]: starts } };
  if (await Booking.count({ where: overlapping, transaction })) return 'taken';
  await Booking.create({ roomId: room.id, starts, ends }, { transaction });
  return 'booked';
}).then(console.log).finally(() => db.close());

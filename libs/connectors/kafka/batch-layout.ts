/** The version of the record format that Kafka has had since 0.11. */
export const MAGIC = 2;

/** Where the fields of a batch's header stand. It begins with the first offset. */
export const AT = {
  length: 8,
  leaderEpoch: 12,
  magic: 16,
  crc: 17,
  attributes: 21,
  lastOffsetDelta: 23,
  firstTime: 27,
  maxTime: 35,
  producer: 43,
  producerEpoch: 51,
  firstSequence: 53,
  count: 57,
  records: 61,
};

/** The bits of a batch's attributes. */
export const FLAGS = { compression: 0b111, appendTime: 1 << 3, transactional: 1 << 4, control: 1 << 5 };

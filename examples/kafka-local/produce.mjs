// Sends 1,000 clicks to a topic: node produce.mjs TOPIC
import kafkajs from "kafkajs";

const { Kafka, Partitioners } = kafkajs;
const { KAFKA_BROKER = "127.0.0.1:9092", KAFKA_USERNAME = "app", KAFKA_PASSWORD = "app-secret" } = process.env;
const topic = process.argv[2] ?? "clicks-prod";
const paths = ["/", "/", "/", "/docs", "/pricing"];

const sasl = { mechanism: "plain", username: KAFKA_USERNAME, password: KAFKA_PASSWORD };
const producer = new Kafka({ brokers: [KAFKA_BROKER], sasl }).producer({
  createPartitioner: Partitioners.DefaultPartitioner,
});
const messages = Array.from({ length: 1000 }, (_, index) => ({
  value: JSON.stringify({ timestamp: new Date(), path: paths[index % paths.length], user_id: index % 37 }),
}));

await producer.connect();
await producer.send({ topic, messages });
await producer.disconnect();
console.log(`Sent ${messages.length} clicks to ${topic}.`);

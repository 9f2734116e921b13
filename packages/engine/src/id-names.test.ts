import { expect, it } from 'vitest';
import { looksLikeId } from './id-names.ts';

it('knows an id by its name', () => {
  const ids =
    'id,ID,customer_id,CustomerID,customerid,ID_x,Customer ID,CUST_ID,patientId,ID_Participante,RowNumber,CLIENTNUM,patient_nbr,InvoiceNo,uuid,SEQN,index,user.id,id2';
  const others =
    'paid,PAID,lipid,Idade,IDH,valid,COVID,humid,price_index,has_id_card,orders,order_value,number_of_visits,grid,idle_time,customer_age,年齢';
  expect(ids.split(',').filter((name) => !looksLikeId(name))).toEqual([]);
  expect(others.split(',').filter(looksLikeId)).toEqual([]);
});
